// Given spikes that differ between the targets of an input.
#pragma once
#include <algorithm>

#include "kernel/population.h"

namespace nestspec {

class SpikeTrains {
 public:
  // In the order of time. `target` is a position along the input's targets on this thread.
  void add(uint32_t target, int64_t stamp) {
    if (stamps_.empty() or stamps_.back() != stamp) stamps_.push_back(stamp), ends_.push_back(0);
    targets_.push_back(target);
    ends_.back() = targets_.size();
  }

  // A target with several spikes is named once for each, so that no count can overflow.
  void play(int64_t stamp, int64_t step, const Targets& all, LocalPopulation& population) {
    const bool behind = next_ < stamps_.size() and stamps_[next_] < stamp;
    if (behind or (next_ and stamps_[next_ - 1] >= stamp))
      next_ = std::ranges::lower_bound(stamps_, stamp) - stamps_.begin();
    if (next_ == stamps_.size() or stamps_[next_] != stamp) return;
    due_.port = all.port, due_.lanes.clear(), due_.amounts.clear();
    for (size_t k = next_ ? ends_[next_ - 1] : 0; k < ends_[next_]; ++k)
      due_.lanes.push_back(all.lanes[targets_[k]]), due_.amounts.push_back(all.amounts[targets_[k]]);
    if (ones_.size() < due_.lanes.size()) ones_.resize(due_.lanes.size(), 1);
    population.add_spikes(step, due_, {ones_.data(), 0});
    ++next_;
  }

 private:
  std::vector<int64_t> stamps_;    // those that have a spike, ascending
  std::vector<uint32_t> ends_;     // by stamp: where its spikes end in `targets_`
  std::vector<uint32_t> targets_;  // by spike
  size_t next_ = 0;                // the first of `stamps_` that is still to come
  Targets due_{};                  // neither consecutive nor uniform
  std::vector<uint32_t> ones_;
};

}  // namespace nestspec
