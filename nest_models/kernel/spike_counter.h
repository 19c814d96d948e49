// Counts the spikes of some groups of neurons in the last `window` steps.
#pragma once
#include <deque>

#include "kernel/projection.h"

namespace nestspec {

class SpikeCounter {
 public:
  const Selection neurons;

  SpikeCounter(const Groups& groups, int64_t window)
      : neurons({groups.neuron, groups.size}),
        group_(groups.group, groups.group + groups.size),
        window_(window) {
    size_.resize(std::ranges::max(group_) + 1), count_.resize(size_.size());
    for (const int64_t group : group_) ++size_[group];
  }

  void step(int64_t now, std::span<const int64_t> spikes) {
    for (; not recent_.empty() and recent_.front()[0] <= now - window_; recent_.pop_front())
      --count_[recent_.front()[1]];
    for (const int64_t neuron : spikes)
      if (const int32_t k = neurons.position(neuron); k >= 0) add(now, group_[k]);
  }

  // Of the first group.
  int64_t spikes() const { return count_[0]; }

  // Whether the first group has more spikes per neuron than each of the others.
  bool leads() const {
    for (size_t group = 1; group < count_.size(); ++group)
      if (count_[0] * size_[group] <= count_[group] * size_[0]) return false;
    return true;
  }

  void reset() { recent_.clear(), std::ranges::fill(count_, 0); }

  void archive(Archive& archive) {
    std::vector<std::array<int64_t, 2>> spikes(recent_.begin(), recent_.end());
    archive(spikes);
    reset();
    for (const auto [stamp, group] : spikes) add(stamp, group);
  }

 private:
  void add(int64_t stamp, int64_t group) { recent_.push_back({stamp, group}), ++count_[group]; }

  const std::vector<int64_t> group_;  // by position
  const int64_t window_;
  std::vector<int64_t> size_, count_;          // by group
  std::deque<std::array<int64_t, 2>> recent_;  // stamp and group
};

}  // namespace nestspec
