// One stimulus onto one thread's share of one population, with its schedule.
#pragma once
#include <optional>

#include "kernel/cells.h"
#include "kernel/poisson.h"

namespace nestspec {

struct Schedule {
  int64_t start, duration;                    // steps
  std::vector<std::array<int64_t, 2>> loops;  // period and count, the outermost first

  // The steps since the stimulus last began, or -1 while it is off.
  int64_t position(int64_t step_in_trial) const {
    int64_t t = step_in_trial - start;
    if (t < 0) return -1;
    for (const auto [period, count] : loops) t -= std::min(t / period, count - 1) * period;
    return t < duration ? t : -1;
  }
};

struct Drive {
  enum Kind { kPoisson, kSpikes, kCurrent };

  Kind kind;
  Cells* cells;
  Targets targets;
  Schedule schedule;
  std::optional<Poisson> poisson;
  std::vector<int64_t> stamps;   // of spikes, ascending
  std::vector<uint32_t> counts;  // scratch for spikes

  void apply(int64_t step, int64_t step_in_trial) {
    const int64_t position = schedule.position(step_in_trial);
    if (position < 0) return;
    if (kind == kPoisson) {
      cells->add_spikes(step, targets, poisson->counts(step));
    } else if (kind == kCurrent) {
      cells->add_current(targets);
    } else if (const size_t count = std::ranges::equal_range(stamps, position + 1).size()) {
      counts.assign(targets.lanes.size(), count);
      cells->add_spikes(step, targets, {counts.data(), 0});
    }
  }
};

}  // namespace nestspec
