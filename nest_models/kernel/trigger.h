// Conditions on recent spikes, which start patterns. Every thread follows the same spikes, and so decides
// alike.
#pragma once
#include "kernel/schedule.h"
#include "kernel/spike_counter.h"

namespace nestspec {

class Triggers {
 public:
  struct Trigger {
    size_t counter;
    int64_t fewest, most;  // spikes of the counter's first group
    Schedule armed;
    int64_t length;         // steps
    int64_t position = -1;  // the steps since its pattern began, or -1 while that is not playing
  };

  struct Log {
    std::vector<int64_t> triggers, steps;
  };

  std::vector<SpikeCounter> counters;  // of all phases, so that a window can reach back into the one before
  std::vector<Trigger> active;         // of this phase
  Log onsets;

  void count(int64_t now, std::span<const int64_t> spikes) {
    for (SpikeCounter& counter : counters) counter.step(now, spikes);
  }

  void decide(int64_t step, int64_t step_in_trial) {
    if (began_.size() < active.size()) began_.resize(active.size(), -1);
    for (size_t k = 0; k < active.size(); ++k) {
      Trigger& trigger = active[k];
      // A pattern ends, at the latest, with the stretch of time in which its trigger is armed.
      const int64_t armed_for = trigger.armed.position(step_in_trial), elapsed = step - began_[k];
      const bool playing = elapsed < trigger.length and elapsed <= armed_for;
      trigger.position = playing ? elapsed : -1;
      if (playing or armed_for < 0 or not holds(trigger)) continue;
      began_[k] = step, trigger.position = 0;
      onsets.triggers.push_back(k), onsets.steps.push_back(step);
    }
  }

  void reset() {
    for (SpikeCounter& counter : counters) counter.reset();
  }

  void archive(Archive& archive) {
    archive.seek(Archive::kShared);
    archive(began_);
    for (SpikeCounter& counter : counters) counter.archive(archive);
  }

 private:
  bool holds(const Trigger& trigger) const {
    const SpikeCounter& counter = counters[trigger.counter];
    return counter.spikes() >= trigger.fewest and counter.spikes() <= trigger.most and counter.leads();
  }

  std::vector<int64_t> began_;  // by active trigger: its latest onset
};

}  // namespace nestspec
