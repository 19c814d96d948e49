// One input onto one thread's share of one population.
#pragma once
#include <memory>
#include <optional>

#include "kernel/correlated.h"
#include "kernel/formula.h"
#include "kernel/population.h"
#include "kernel/poisson.h"
#include "kernel/schedule.h"
#include "kernel/spike_trains.h"

namespace nestspec {

// Poisson means or currents: (frame, target), or one column for all. A constant input has one frame.
struct Frames {
  std::vector<double> values;
  size_t width;
  int64_t every;  // steps; 0 for a constant input

  std::span<const double> operator[](int64_t frame) const { return {&values[frame * width], width}; }
};

struct Input {
  Schedule schedule;
  int64_t trigger;  // whose onsets the schedule counts from; -1 for the trial's start
  InputKind kind;
  LocalPopulation* population;
  uint64_t key;  // of its noise; later calls find the input by it
  Targets targets;
  Frames frames;
  std::optional<Poisson> poisson;
  std::optional<Correlated> correlated;  // takes the place of `poisson`
  std::optional<SpikeTrains> trains;     // takes the place of `stamps`
  std::vector<int64_t> stamps;           // of spikes, ascending
  std::vector<uint32_t> counts;          // scratch for spikes
  int64_t frame = -1;                    // or with a formula, the step from which its values hold
  std::unique_ptr<Formula> formula;      // takes the place of the frames

  // For how many steps, from this one of the trial on, a current needs no new call of `apply`.
  int64_t steady_for(int64_t time) {
    const int64_t position = schedule.position(time), steps = schedule.steady_for(time);
    if (position < 0) return steps;
    if (population->uses_up_currents()) return 1;
    return frames.every ? std::min(steps, frames.every - position % frames.every) : steps;
  }

  void apply(int64_t step, int64_t position) {
    if (trains) return trains->play(position + 1, step, targets, *population);
    if (kind == kSpikes) return add_spikes(step, std::ranges::equal_range(stamps, position + 1).size());
    const int64_t due = formula ? step - position % frames.every : frames.every ? position / frames.every : 0;
    if (std::exchange(frame, due) != due) take(formula ? formula->values(step, position) : frames[due]);
    if (correlated)
      correlated->play(step, targets, *population);
    else if (kind == kPoisson)
      population->add_spikes(step, targets, poisson->counts(step));
    else
      population->add_current(targets);
  }

 private:
  void take(std::span<const double> values) {
    if (correlated) return correlated->set_mean(std::max(values[0], 0.0));
    if (kind == kPoisson) return poisson->set_means(values);
    if (values.size() > 1)
      std::ranges::copy(values, targets.amounts.begin());
    else
      std::ranges::fill(targets.amounts, values[0]);
  }

  void add_spikes(int64_t step, size_t count) {
    if (not count) return;
    counts.assign(targets.lanes.size(), count);
    population->add_spikes(step, targets, {counts.data(), 0});
  }
};

}  // namespace nestspec
