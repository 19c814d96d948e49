// Conditions on recent spikes, which start patterns. Every thread follows the same spikes, and so decides
// alike.
#pragma once
#include <deque>

#include "kernel/schedule.h"
#include "kernel/synapses.h"

namespace nestspec {

// Counts the spikes of some groups of neurons in the last `window` steps.
class Watch {
 public:
  const Selection neurons;

  Watch(std::span<const int64_t> neurons, const int64_t* groups, int64_t window)
      : neurons(neurons), group_(groups, groups + neurons.size()), window_(window) {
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

class Triggers {
 public:
  struct Trigger {
    size_t watch;
    int64_t fewest, most;  // spikes of the watch's first group
    Schedule armed;
    int64_t length;         // steps
    int64_t position = -1;  // the steps since its pattern began, or -1 while that is not playing
  };

  std::vector<Watch> watches;   // of all phases, so that a window can reach back into the one before
  std::vector<Trigger> active;  // of this phase
  std::vector<double> onsets;   // trigger and step, in pairs

  void count(int64_t now, std::span<const int64_t> spikes) {
    for (Watch& watch : watches) watch.step(now, spikes);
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
      onsets.insert(onsets.end(), {double(k), double(step)});
    }
  }

  void reset() {
    for (Watch& watch : watches) watch.reset();
  }

  void archive(Archive& archive) {
    archive.seek(Archive::kShared);
    archive(began_);
    for (Watch& watch : watches) watch.archive(archive);
  }

 private:
  bool holds(const Trigger& trigger) const {
    const Watch& watch = watches[trigger.watch];
    return watch.spikes() >= trigger.fewest and watch.spikes() <= trigger.most and watch.leads();
  }

  std::vector<int64_t> began_;  // by active trigger: its latest onset
};

}  // namespace nestspec
