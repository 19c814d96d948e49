// When an input is on.
#pragma once
#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "kernel/api.h"

namespace nestspec {

class Schedule {
 public:
  explicit Schedule(const Timing& timing) : start_(timing.start), duration_(timing.duration) {
    for (size_t k = 0; k < timing.loops.size; ++k)
      loops_.push_back({timing.loops.period[k], timing.loops.count[k]});
  }

  // The steps since the input last began, or -1 while it is off.
  int64_t position(int64_t step) {
    if (step < from_ or step >= until_) look_up(step);
    return on_ ? step - from_ : -1;
  }

  // For how many steps, from this one on, the input stays on or off.
  int64_t steady_for(int64_t step) { return position(step), until_ - step; }

 private:
  // Finds for how long the input stays as it is.
  void look_up(int64_t step) {
    int64_t t = step - start_, next = t < 0 ? start_ : INT64_MAX;
    if (t >= 0)
      for (const auto [period, count] : loops_) {
        const int64_t round = std::min(t / period, count - 1);
        t -= round * period;
        if (round + 1 < count) next = std::min(next, step - t + period);
      }
    on_ = t >= 0 and t < duration_;
    from_ = on_ ? step - t : step;
    until_ = on_ ? std::min(next, from_ + duration_) : next;
  }

  int64_t from_ = 0, until_ = 0;
  bool on_ = false;
  int64_t start_, duration_;
  std::vector<std::array<int64_t, 2>> loops_;
};

}  // namespace nestspec
