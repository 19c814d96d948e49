// Some targets' static synapses, ordered by source and then by delay.
//
// A stretch is the synapses of one source that have one delay. A spike moves along its source's stretches,
// and delivers each in the step in which it acts. So all of a step's additions go into one row of inputs,
// which stays in the cache, and a synapse needs to hold no more than its target and its weight.
#pragma once
#include <algorithm>
#include <cstdint>
#include <deque>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "kernel/array.h"

namespace nestspec {

// One value per synapse, stored only once as long as all are equal.
template <class T>
struct Column {
  T common{};
  Buffer<T> each;

  T operator[](size_t k) const { return each.empty() ? common : each[k]; }

  // Adds `value(0)` to `value(count - 1)` to the `size` that there are. There will be about `room` at most.
  void append(size_t size, size_t count, size_t room, auto value) {
    if (size == 0) common = value(0);
    if (each.empty()) {
      bool alike = true;
      for (size_t k = 0; k < count; ++k) alike &= value(k) == common;
      if (alike) return;
    }
    grow(each, size + count, room);
    each.resize(size, common), each.resize(size + count);
    for (size_t k = 0; k < count; ++k) each[size + k] = value(k);
  }

  // Memory that is reserved costs nothing until it is written, and large steps spare most copies.
  static void grow(Buffer<T>& array, size_t size, size_t room) {
    if (size > array.capacity()) array.reserve(std::max(size, std::min(16 * size, room)));
  }
};

class StaticBlock {
 public:
  using Offset = uint16_t;  // of a target's column from the block's first
  static constexpr size_t kWidth = 1 << 16;
  // Synapses. Building a block takes three times its memory, so a large projection has several.
  static constexpr size_t kMostSynapses = 1 << 25;

  const uint32_t first_column;

  explicit StaticBlock(uint32_t first_column) : first_column(first_column) {}

  // One target's synapses. The targets come in the order of their positions.
  void add(uint32_t column, uint32_t position, size_t count, const int64_t* source, const int64_t* delay,
           auto weight) {
    const Offset offset = column - first_column;
    if (position_.size() <= offset) position_.resize(offset + 1);
    position_[offset] = last_position_ = position;
    if (not size_) first_position_ = position;
    added_.targets.push_back({offset, count});
    Column<uint32_t>::grow(added_.source, size_ + count, kMostSynapses);
    added_.source.resize(size_ + count);
    std::copy_n(source, count, &added_.source[size_]);
    added_.delay.append(size_, count, kMostSynapses, [=](size_t k) { return uint32_t(delay[k]); });
    added_.weight.append(size_, count, kMostSynapses, weight);
    size_ += count;
  }

  void finish() {
    weight_ = added_.weight.common, weighted_ = not added_.weight.each.empty();
    with_layout([&]<class Synapse>(Synapse) { arrange<Synapse>(); });
  }

  size_t size() const { return size_; }
  bool listens_to(size_t source) const { return first_stretch(source); }

  void prefetch(size_t source) const { __builtin_prefetch(first_stretch(source)); }

  // A spike stamped `now`.
  void send(int64_t now, size_t source) {
    if (Stretch* stretch = first_stretch(source)) waiting_.push_back(heading_for(stretch, now));
  }

  // Adds what acts in this step to the row of inputs, in the order in which the spikes were sent.
  void deliver(int64_t step, double* row) {
    for (; not waiting_.empty() and waiting_.front().stamp + shortest_delay_ - 1 <= step;
         waiting_.pop_front())
      moving_.push_back(waiting_.front());
    if (moving_.empty()) return;
    due_.resize(moving_.size());
    size_t kept = 0, due = 0;
    for (const Spike spike : moving_) {  // without a branch, which could not be predicted
      moving_[kept] = spike, due_[due] = kept;
      kept += spike.size != 0, due += (spike.size != 0) & (spike.step == uint32_t(step));
    }
    moving_.resize(kept);
    with_layout([&]<class Synapse>(Synapse) { deliver<Synapse>({due_.data(), due}, row + first_column); });
  }

  // Calls `visit(step, column, weight)` for all that is yet to be delivered, spike after spike.
  void each_on_its_way(auto visit) const {
    with_layout([&]<class Synapse>(Synapse) {
      const auto follow = [&](const Spike& spike) {
        for (Stretch* stretch = spike.stretch; stretch->size; stretch = stretch->next<Synapse>())
          for (const Synapse& synapse : stretch->synapses<Synapse>())
            visit(spike.stamp + stretch->delay - 1, first_column + synapse.offset, weight_of(synapse));
      };
      std::ranges::for_each(moving_, follow), std::ranges::for_each(waiting_, follow);
    });
  }

  void drop_spikes() { waiting_.clear(), moving_.clear(); }

  // Calls `report(source, position, weight, delay)` for the synapses onto the positions `start` to `stop`.
  void read(int64_t start, int64_t stop, const auto& report) const {
    with_layout([&]<class Synapse>(Synapse) {
      visit<Synapse>(start, stop, [&](size_t source, const Synapse& synapse, uint32_t delay) {
        report(source, position_[synapse.offset], weight_of(synapse), delay);
      });
    });
  }

  // Gives the same synapses, in the same order, each the weight `next()`. No spike may be on its way.
  void write(int64_t start, int64_t stop, auto next) {
    if (not weighted_) give_each_a_weight();
    visit<Weighted>(start, stop, [&](size_t, Weighted& synapse, uint32_t) { synapse.weight = next(); });
  }

 private:
  static constexpr size_t kLine = 64;  // bytes that the cache fetches at once

  struct Plain {  // while all have the same weight
    Offset offset;
  };

  struct [[gnu::packed]] Weighted {
    double weight;
    Offset offset;
  };

  // Its synapses follow it in memory, and then the source's next stretch. One of size 0 marks the end.
  struct [[gnu::packed]] Stretch {
    uint32_t size, delay;

    template <class Synapse>
    std::span<Synapse> synapses() {
      return {reinterpret_cast<Synapse*>(this + 1), size};
    }
    template <class Synapse>
    Stretch* next() {
      return reinterpret_cast<Stretch*>(synapses<Synapse>().data() + size);
    }
  };

  struct Spike {
    Stretch* stretch;     // the next to be delivered
    uint32_t size, step;  // of that stretch; the step modulo 2^32
    int64_t stamp;
  };

  // The synapses in the order in which they were added.
  struct Added {
    std::vector<std::pair<Offset, size_t>> targets;  // each with its number of synapses
    Buffer<uint32_t> source;
    Column<uint32_t> delay;
    Column<double> weight;
  };

  static Spike heading_for(Stretch* stretch, int64_t stamp) {
    return {stretch, stretch->size, uint32_t(stamp + stretch->delay - 1), stamp};
  }

  double weight_of(const Plain&) const { return weight_; }
  double weight_of(const Weighted& synapse) const { return synapse.weight; }
  void with_layout(auto act) const { weighted_ ? act(Weighted()) : act(Plain()); }

  Stretch* first_stretch(size_t source) const {
    return source - first_source_ < first_stretch_.size() ? first_stretch_[source - first_source_] : nullptr;
  }

  // Within the memory that has been reserved.
  template <class Synapse>
  Stretch* append_stretch(uint32_t size, uint32_t delay) {
    const size_t used = memory_.size();
    memory_.resize(used + sizeof(Stretch) + size * sizeof(Synapse));
    return new (&memory_[used]) Stretch{size, delay};
  }

  template <class Synapse>
  void arrange() {
    struct [[gnu::packed]] Delayed {
      Synapse synapse;
      uint32_t delay;
    };
    const auto [low, high] = std::ranges::minmax(added_.source);
    first_source_ = low, first_stretch_.resize(high - low + 1);
    std::vector<uint32_t> start(first_stretch_.size() + 1);
    for (const uint32_t source : added_.source) ++start[source - low + 1];
    std::partial_sum(start.begin(), start.end(), start.begin());

    Buffer<Delayed> by_source(size_);
    std::vector<uint32_t> next(start);
    size_t k = 0;
    for (const auto [offset, count] : added_.targets)
      for (const size_t end = k + count; k < end; ++k) {
        __builtin_prefetch(by_source.data() + next[added_.source[std::min(k + 24, size_ - 1)] - low] + 1, 1);
        const uint32_t delay = added_.delay[k];
        shortest_delay_ = std::min(shortest_delay_, delay), longest_delay_ = std::max(longest_delay_, delay);
        Delayed& placed = by_source[next[added_.source[k] - low]++];
        placed.synapse.offset = offset, placed.delay = delay;
        if constexpr (std::is_same_v<Synapse, Weighted>) placed.synapse.weight = added_.weight.each[k];
      }
    added_ = {};

    const size_t sources = first_stretch_.size(), delays = longest_delay_ - shortest_delay_ + 1;
    memory_.reserve(size_ * sizeof(Synapse) +
                    (std::min(size_, sources * delays) + sources) * sizeof(Stretch));
    for (size_t source = 0; source < sources; ++source) {
      if (start[source] == start[source + 1]) continue;
      first_stretch_[source] = reinterpret_cast<Stretch*>(memory_.data() + memory_.size());
      append_source<Synapse>(
          std::span(by_source.data() + start[source], by_source.data() + start[source + 1]));
      append_stretch<Synapse>(0, 0);
    }
  }

  // Sorts one source's synapses by delay, and keeps their order otherwise.
  template <class Synapse>
  void append_source(auto synapses) {
    const auto delay_of = [](const auto& each) -> uint32_t { return each.delay; };
    const size_t delays = longest_delay_ - shortest_delay_ + 1;
    if (delays > 1 and delays < 16 * synapses.size()) {
      std::vector<uint32_t> sizes(delays);
      std::vector<Synapse*> next(delays);
      for (const auto& each : synapses) ++sizes[each.delay - shortest_delay_];
      for (size_t k = 0; k < delays; ++k)
        if (sizes[k])
          next[k] =
              append_stretch<Synapse>(sizes[k], shortest_delay_ + k)->template synapses<Synapse>().data();
      for (const auto& each : synapses) *next[each.delay - shortest_delay_]++ = each.synapse;
      return;
    }
    if (delays > 1) std::ranges::stable_sort(synapses, {}, delay_of);
    for (auto each = synapses.begin(); each != synapses.end();) {
      const auto end = std::ranges::upper_bound(each, synapses.end(), delay_of(*each), {}, delay_of);
      for (Synapse& synapse : append_stretch<Synapse>(end - each, each->delay)->template synapses<Synapse>())
        synapse = each++->synapse;
    }
  }

  void give_each_a_weight() {
    const Buffer<std::byte> before = std::exchange(memory_, {});
    memory_.reserve(before.size() + size_ * (sizeof(Weighted) - sizeof(Plain)));
    for (Stretch*& first : first_stretch_) {
      if (not first) continue;
      Stretch* plain = std::exchange(first, reinterpret_cast<Stretch*>(memory_.data() + memory_.size()));
      for (; plain->size; plain = plain->next<Plain>())
        std::ranges::transform(
            plain->synapses<Plain>(),
            append_stretch<Weighted>(plain->size, plain->delay)->synapses<Weighted>().begin(),
            [&](Plain synapse) { return Weighted{weight_, synapse.offset}; });
      append_stretch<Weighted>(0, 0);
    }
    weighted_ = true;
  }

  // The cache lines of the stretches that are due, each with the head of the next stretch.
  template <class Synapse>
  std::span<const std::byte* const> lines_of(std::span<const uint32_t> due) {
    constexpr size_t kAtOnce = 16;  // more than most stretches have, so that the loop's end can be predicted
    size_t size = 0;
    for (const uint32_t k : due) {
      const auto* first = reinterpret_cast<const std::byte*>(moving_[k].stretch + 1);
      const size_t bytes = uintptr_t(first) % kLine + moving_[k].size * sizeof(Synapse) + sizeof(Stretch);
      const size_t count = (bytes + kLine - 1) / kLine;
      if (lines_.size() < size + count + kAtOnce) lines_.resize(2 * (size + count + kAtOnce));
      for (size_t line = 0; line < count; line += kAtOnce) {
        const std::byte** place = &lines_[size + line];
        for (size_t i = 0; i < kAtOnce; ++i) place[i] = first + (line + i) * kLine;
      }
      size += count;
    }
    return {lines_.data(), size};
  }

  // The stretches lie far apart, and mostly outside the cache. So their lines are fetched ahead, at an even
  // pace: a burst of fetches would stall the additions.
  template <class Synapse>
  void deliver(std::span<const uint32_t> due, double* __restrict slots) {
    constexpr size_t kLead = 32;  // lines
    constexpr size_t kPerFetch =
        std::is_same_v<Synapse, Plain> ? 16 : 4;  // synapses; a little over half a line
    if (due.empty()) return;
    const auto lines = lines_of<Synapse>(due);
    const std::byte *const *line = lines.data(), *const *const last = &lines.back();
    const auto fetch = [&] { __builtin_prefetch(*line), line += line < last; };
    for (size_t k = std::min(kLead, lines.size()); k; --k) fetch();
    const double common = weight_;
    const auto add = [&](const Synapse& synapse) {
      if constexpr (std::is_same_v<Synapse, Plain>)
        slots[synapse.offset] += common;
      else
        slots[synapse.offset] += synapse.weight;
    };
    for (const uint32_t k : due) {
      Spike& spike = moving_[k];
      Synapse *synapse = reinterpret_cast<Synapse*>(spike.stretch + 1), *const end = synapse + spike.size;
      for (fetch(); size_t(end - synapse) >= kPerFetch; synapse += kPerFetch) {
        fetch();
#pragma GCC unroll 16
        for (size_t i = 0; i < kPerFetch; ++i) add(synapse[i]);
      }
      for (; synapse < end; ++synapse) add(*synapse);
      spike = heading_for(reinterpret_cast<Stretch*>(end), spike.stamp);
    }
  }

  // A stretch's synapses are in the order of their targets' positions.
  template <class Synapse>
  void visit(int64_t start, int64_t stop, auto visit) const {
    if (start > last_position_ or stop <= first_position_) return;
    const auto position = [&](const Synapse& synapse) { return position_[synapse.offset]; };
    for (size_t k = 0; k < first_stretch_.size(); ++k)
      for (Stretch* stretch = first_stretch_[k]; stretch and stretch->size;
           stretch = stretch->next<Synapse>()) {
        const auto synapses = stretch->synapses<Synapse>();
        auto synapse = std::ranges::lower_bound(synapses, start, {}, position);
        for (; synapse < synapses.end() and position(*synapse) < stop; ++synapse)
          visit(first_source_ + k, *synapse, stretch->delay);
      }
  }

  Added added_;
  size_t size_ = 0;
  Buffer<std::byte> memory_;  // the stretches
  bool weighted_ = false;
  double weight_ = 0;  // of plain synapses
  uint32_t shortest_delay_ = UINT32_MAX, longest_delay_ = 1;
  size_t first_source_ = 0;
  std::vector<Stretch*> first_stretch_;  // by source, from the first on; null if it has none
  std::vector<uint32_t> position_;       // by offset, along the projection's `post`
  int64_t first_position_ = 0, last_position_ = 0;
  std::deque<Spike> waiting_;  // until the shortest delay has passed
  std::vector<Spike> moving_;
  std::vector<uint32_t> due_;            // scratch: places in `moving_`
  std::vector<const std::byte*> lines_;  // scratch
};

}  // namespace nestspec
