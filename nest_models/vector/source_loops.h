// The loops over a table of synapses that is ordered by source; see kernel/source_order.h. They do the same
// arithmetic on each weight as those of rule_loops.h.
#pragma once
#include "vector/rule_loops.h"

namespace nestspec::simd {

template <class Rule>
constexpr bool kOnlyAtSpikes = Rule::kSynapse == 1 and not(Rule::kDrifts or Rule::kDriven or Rule::kSeen or
                                                           Rule::kOwn or Rule::kModulated);

// Stores or adds each lane at its place. Several places are looked up before any is written, since a CPU may
// hold back a load until it knows the addresses of all earlier stores.
template <bool kAdds>
NESTSPEC_INLINE void scatter(const Real& lanes, auto place_of) {
  constexpr int kGroup = std::min(kLanes, 8);
  alignas(64) double values[kLanes];
  store(values, lanes);
#pragma GCC unroll 4
  for (int first = 0; first < kLanes; first += kGroup) {
    double* places[kGroup];
#pragma GCC unroll 8
    for (int k = 0; k < kGroup; ++k) places[k] = place_of(first + k);
#pragma GCC unroll 8
    for (int k = 0; k < kGroup; ++k) *places[k] = kAdds ? *places[k] + values[first + k] : values[first + k];
  }
}

template <class Rule, bool kLearning>
struct SourceLoops {
  static void stream(const RuleArrays& arrays, uint32_t source, uint32_t next) {
    if constexpr (kOnlyAtSpikes<Rule>) {
      const RuleArrays a = arrays;  // this and the constants are copies, which stores cannot alias
      double constant[Rule::kConstants + 1];
      std::copy_n(a.constants, Rule::kConstants, constant);
      Values<Rule, double> values{};
      values.time = double(a.now) * a.dt;
      fetch(values.source, a.source_state + source, a.source_stride);
      Values<Rule, Real> lanes;
      lanes.time = values.time;
      std::ranges::copy(values.source, lanes.source.begin());
      const auto transmit = [&](auto& synapse) NESTSPEC_LAMBDA {
        Rule::template evolve<kLearning>(constant, synapse);
        Rule::template presynaptic<kLearning>(constant, synapse);
      };
      const auto slots = [&](uint32_t delay) NESTSPEC_LAMBDA { return a.ring.at(a.now + delay - 1); };

      size_t synapse = a.source_start[source], ahead = a.source_start[next];
      const size_t end = a.source_start[source + 1];
      for (; synapse + kLanes <= end; synapse += kLanes, ahead += kLanes) {
        for (int lane = 0; lane < kLanes; lane += 8) __builtin_prefetch(a.synapse_state + ahead + lane, 0, 2);
        __builtin_prefetch(a.row + ahead, 0, 2);
        const uint32_t* rows = a.row + synapse;
        for (size_t k = 0; k < Rule::kRow; ++k) lanes.row[k] = gather(a.row_state + k * a.row_stride, rows);
        lanes.synapse[0] = load_loose(a.synapse_state + synapse);
        transmit(lanes);
        if constexpr (kLearning) store_loose(a.synapse_state + synapse, lanes.synapse[0]);
        if (double* common = slots(a.common_delay); a.common_delay)
          scatter<true>(lanes.output,
                        [&](int lane) NESTSPEC_LAMBDA { return common + a.column[rows[lane]]; });
        else
          scatter<true>(lanes.output, [&](int lane) NESTSPEC_LAMBDA {
            return slots(a.delay[rows[lane]]) + a.column[rows[lane]];
          });
      }
      for (; synapse < end; ++synapse) {
        const uint32_t row = a.row[synapse];
        fetch(values.row, a.row_state + row, a.row_stride);
        values.synapse[0] = a.synapse_state[synapse];
        transmit(values);
        if constexpr (kLearning) a.synapse_state[synapse] = values.synapse[0];
        slots(a.delay[row])[a.column[row]] += values.output;
      }
      Rule::spike_source(constant, values);
      put(a.source_state + source, a.source_stride, values.source);
      a.source_time[source] = a.now;
    }
  }

  static void work_off(const RuleArrays& a, const Backlog& backlog) {
    if constexpr (kOnlyAtSpikes<Rule>) {
      const Backlog b = backlog;
      double constant[Rule::kConstants + 1], *const weights = b.weights;
      std::copy_n(a.constants, Rule::kConstants, constant);
      Values<Rule, double> values{};
      // Step by step, as the table did it, since a closed form would round otherwise.
      fetch(values.source, b.source_state, 1);
      const size_t steps = b.last_step + 1;
      for (size_t step = b.first_step; Rule::kSource and step < steps; ++step) {
        put(b.replayed + step, steps, values.source);
        Rule::step_source(constant, values);
      }
      const auto meet = [&](auto& synapse) NESTSPEC_LAMBDA {
        Rule::template evolve<kLearning>(constant, synapse);
        Rule::template postsynaptic<kLearning>(constant, synapse);
      };
      for (size_t round = b.rounds; round--;) {
        size_t i = b.round_start[round];
        const size_t end = b.round_start[round + 1];
        for (Values<Rule, Real> lanes; i + kLanes <= end; i += kLanes) {
          uint32_t step[kLanes];
          for (int lane = 0; lane < kLanes; ++lane) step[lane] = b.step[b.entry[i + lane]];
          for (size_t k = 0; k < Rule::kSource; ++k) lanes.source[k] = gather(b.replayed + k * steps, step);
          for (size_t k = 0; k < Rule::kRow; ++k)
            lanes.row[k] = gather(b.row_state + k * b.entries, b.entry + i);
          lanes.synapse[0] = gather(weights, b.synapse + i);
          meet(lanes);
          scatter<false>(lanes.synapse[0],
                         [&](int lane) NESTSPEC_LAMBDA { return weights + b.synapse[i + lane]; });
        }
        for (; i < end; ++i) {
          fetch(values.source, b.replayed + b.step[b.entry[i]], steps);
          fetch(values.row, b.row_state + b.entry[i], b.entries);
          values.synapse[0] = weights[b.synapse[i]];
          meet(values);
          weights[b.synapse[i]] = values.synapse[0];
        }
      }
    }
  }
};

}  // namespace nestspec::simd
