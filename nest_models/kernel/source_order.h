// A rule's synapses in the order of their sources, so that a spike finds its weights side by side.
//
// A spike of a target would then touch one weight in each source's stretch. So it only enters a log, and
// acts on a stretch when that source next fires, or when all weights are needed. It then meets the very
// numbers that it would have met at once, so no result depends on when the log is worked off.
#pragma once
#include <bit>
#include <utility>

#include "kernel/array.h"
#include "kernel/projection.h"
#include "kernel/workarounds.h"
#include "vector/kernels.h"
#include "vector/simd.h"

namespace nestspec {

class SourceOrder {
 public:
  // `row` gives each synapse's, and `table` already has its weights in this order.
  SourceOrder(Array<uint32_t> row, const RuleKernel& kernel, RuleArrays& table)
      : kernel_(kernel),
        a_(table),
        row_(std::move(row)),
        previous_(kernel.heeds_target
                      ? std::min(kSpikesPerRow * a_.rows, a_.synapses / kSynapsesPerEntry) + kShortestLog
                      : 0),
        step_(previous_.size()),
        row_state_(previous_.size() * kernel.row_variables),
        latest_(a_.rows),
        settled_(a_.sources),
        settled_state_(a_.sources * kernel.source_variables),
        replayed_((kLongestWait + 1) * kernel.source_variables) {
    a_.row = row_.data();
    restart();
  }

  // Call before the spike changes its row's variables.
  void log(uint32_t row) {
    if (logged_ == previous_.size()) settle();
    previous_[logged_] = std::exchange(latest_[row], logged_);
    step_[logged_] = a_.now - log_start_;
    for (size_t k = 0; k < kernel_.row_variables; ++k)
      row_state_[k * previous_.size() + logged_] = a_.row_state[k * a_.row_stride + row];
    ++logged_;
  }

  // `next` is the source whose weights to fetch from memory meanwhile.
  void presynaptic(const RuleLoops& loops, uint32_t source, uint32_t next) {
    work_off(source);
    loops.stream(a_, source, next);
    mark_settled(source);
  }

  void end_step() {
    if (a_.now - log_start_ >= kLongestWait) settle();
  }

  // Brings all weights up to date. Call it before they are read, and before any parameter changes.
  void settle() {
    if (logged_ == 1 and log_start_ == a_.now) return;
    const FlushDenormals as_in_a_step;
    for (uint32_t source = 0; source < a_.sources; ++source) work_off(source);
    restart();
  }

  // The same for one source's weights alone.
  void settle(uint32_t source) {
    const FlushDenormals as_in_a_step;
    work_off(source);
    mark_settled(source);
  }

  // Empties the log. Call it after the clock or the sources' variables were set.
  void restart() {
    logged_ = 1;
    std::ranges::fill(latest_, 0);
    log_start_ = a_.now;
    for (uint32_t source = 0; source < a_.sources; ++source) mark_settled(source);
  }

  // Calls `visit(source, row, synapse)` for the synapses of these rows.
  void visit(uint32_t first_row, uint32_t end_row, auto visit) const {
    for (uint32_t source = 0; source < a_.sources; ++source) visit_from(source, first_row, end_row, visit);
  }

  void visit_from(uint32_t source, uint32_t first_row, uint32_t end_row, auto visit) const {
    const uint32_t *start = a_.row + a_.source_start[source], *end = a_.row + a_.source_start[source + 1];
    for (auto row = std::lower_bound(start, end, first_row); row < end and *row < end_row; ++row)
      visit(source, *row, row - a_.row);
  }

  // The synapses as a table in the order of its targets would have them.
  std::vector<uint32_t> by_target() const {
    std::vector<uint32_t> order(a_.synapses), next(a_.row_start, a_.row_start + a_.rows);
    for (uint32_t synapse = 0; synapse < a_.synapses; ++synapse) order[next[row_[synapse]]++] = synapse;
    return order;
  }

 private:
  // Emptying the log takes a pass over all synapses. These make that rare, and keep the log small.
  static constexpr size_t kSpikesPerRow = 16, kSynapsesPerEntry = 16, kShortestLog = 1024;
  static constexpr int64_t kLongestWait = 10'000;  // steps

  struct Settled {
    uint32_t entry;  // the first that the source's synapses have yet to meet
    uint32_t step;   // since the log's start
  };

  void mark_settled(uint32_t source) {
    settled_[source] = {logged_, uint32_t(a_.now - log_start_)};
    for (size_t k = 0, n = kernel_.source_variables; k < n; ++k)
      settled_state_[source * n + k] = a_.source_state[k * a_.source_stride + source];
  }

  void make_room(size_t candidates) {
    if (const size_t size = round_start_.back() + candidates + 16; entry_.size() < size)
      entry_.resize(2 * size), synapse_.resize(2 * size);
  }

  // Candidate k is `synapse[k]` with the entry `entry_of[key[k]]`. Adds a round of those whose entry is
  // pending, and says whether there were any. That cannot be predicted, so each is written, and kept by
  // counting it.
  bool add_round(size_t candidates, const uint32_t* synapse, const uint32_t* key, const uint32_t* entry_of,
                 uint32_t first_pending) {
    uint32_t *const kept_synapse = synapse_.data(), *const kept_entry = entry_.data();
    size_t count = round_start_.back();
#if defined(__AVX512F__) && !defined(NESTSPEC_SCALAR)
    for (size_t k = 0; k < candidates; k += 16) {
      const __mmask16 lanes = (1u << std::min<size_t>(candidates - k, 16)) - 1;
      const __m512i entry = _mm512_mask_i32gather_epi32(
          __m512i{}, lanes, _mm512_maskz_loadu_epi32(lanes, key + k), entry_of, 4);
      const __mmask16 pending = _mm512_cmpge_epu32_mask(entry, _mm512_set1_epi32(first_pending));
      _mm512_storeu_si512(kept_synapse + count,
                          _mm512_maskz_compress_epi32(pending, _mm512_maskz_loadu_epi32(lanes, synapse + k)));
      _mm512_storeu_si512(kept_entry + count, _mm512_maskz_compress_epi32(pending, entry));
      count += std::popcount(pending);
    }
#else
    for (size_t k = 0; k < candidates; ++k) {
      const uint32_t entry = entry_of[key[k]];
      kept_synapse[count] = synapse[k], kept_entry[count] = entry;
      count += entry >= first_pending;
    }
#endif
    if (count == round_start_.back()) return false;
    round_start_.push_back(count);
    return true;
  }

  void work_off(uint32_t source) {
    const auto [first_pending, first_step] = settled_[source];
    if (first_pending == logged_) return;
    const size_t start = a_.source_start[source], size = a_.source_start[source + 1] - start;
    while (all_.size() < size) all_.push_back(all_.size());
    round_start_.assign(1, 0);
    make_room(size);
    bool more = add_round(size, all_.data(), a_.row + start, latest_.data(), first_pending);
    if (not more) return;
    while (more) {
      const size_t last = round_start_.end()[-2], candidates = round_start_.back() - last;
      make_room(candidates);
      more = add_round(candidates, &synapse_[last], &entry_[last], previous_.data(), first_pending);
    }
    kernel_.work_off(a_, {.weights = a_.synapse_state + start,
                          .rounds = round_start_.size() - 1,
                          .round_start = round_start_.data(),
                          .synapse = synapse_.data(),
                          .entry = entry_.data(),
                          .step = step_.data(),
                          .row_state = row_state_.data(),
                          .entries = previous_.size(),
                          .first_step = first_step,
                          .last_step = step_[logged_ - 1],
                          .source_state = settled_state_.data() + source * kernel_.source_variables,
                          .replayed = replayed_.data()});
  }

  const RuleKernel& kernel_;
  RuleArrays& a_;
  const Array<uint32_t> row_;  // by synapse

  // The log, by entry. Entry 0 stands for none.
  std::vector<uint32_t> previous_;  // of the same row
  std::vector<uint32_t> step_;
  std::vector<double> row_state_;  // (variable, entry)
  std::vector<uint32_t> latest_;   // by row
  uint32_t logged_ = 1;
  int64_t log_start_ = 0;

  std::vector<Settled> settled_;       // by source
  std::vector<double> settled_state_;  // (source, variable)

  // One source's `Backlog`.
  std::vector<uint32_t> round_start_, synapse_, entry_;
  std::vector<uint32_t> all_;  // 0, 1, 2, …
  std::vector<double> replayed_;
};

}  // namespace nestspec
