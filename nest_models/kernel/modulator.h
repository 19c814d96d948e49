// The spikes on their way from a three-factor rule's modulator to all of its synapses.
#pragma once
#include <deque>

#include "kernel/projection.h"

namespace nestspec {

class Modulator {
 public:
  const Selection neurons;

  Modulator(std::span<const int64_t> neurons, int64_t delay) : neurons(neurons), delay_(delay) {}

  // Takes the spikes of all neurons that are stamped `now`, and gives the number of its own that arrive now.
  size_t step(int64_t now, std::span<const int64_t> spikes) {
    neurons.each_of(spikes, [&](size_t) { arrivals_.push_back(now + delay_); });
    size_t count = 0;
    for (; not arrivals_.empty() and arrivals_.front() == now; arrivals_.pop_front()) ++count;
    return count;
  }

  void reset() { arrivals_.clear(); }

  void archive(Archive& archive) {
    std::vector<int64_t> steps(arrivals_.begin(), arrivals_.end());
    archive(steps);
    arrivals_.assign(steps.begin(), steps.end());
  }

 private:
  const int64_t delay_;
  std::deque<int64_t> arrivals_;  // ascending steps, one for each spike
};

}  // namespace nestspec
