// When a stimulus is on.
#pragma once
#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace nestspec {

class Schedule {
 public:
  // In steps: the start, the duration, and then the period and count of each loop, the outermost first.
  Schedule(const int64_t* numbers, size_t size) : start_(numbers[0]), duration_(numbers[1]) {
    for (size_t k = 2; k < size; k += 2) loops_.push_back({numbers[k], numbers[k + 1]});
  }

  // The steps since the stimulus last began, or -1 while it is off.
  int64_t position(int64_t step) {
    if (step < from_ or step >= until_) look_up(step);
    return on_ ? step - from_ : -1;
  }

 private:
  // Finds for how long the stimulus stays as it is.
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
