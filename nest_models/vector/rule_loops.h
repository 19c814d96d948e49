// The loops over a table of synapses, around the formulas that rule.cpp.jinja2 supplies.
#pragma once
#include <algorithm>
#include <array>

#include "vector/kernels.h"
#include "vector/simd.h"

namespace nestspec::simd {

// All that a rule's formulas read and write. The compiler keeps it in registers, and drops what is unused.
template <class Rule, class T>
struct Values {
  std::array<T, Rule::kSynapse> synapse;
  std::array<T, Rule::kRow> row;
  std::array<T, Rule::kSource> source;
  std::array<T, Rule::kSeen> seen;
  T time;     // ms
  T elapsed;  // ms since the synapse was last brought up to date
  T output;
};

template <size_t n>
NESTSPEC_INLINE void fetch(std::array<double, n>& to, const double* from, size_t stride) {
  for (size_t k = 0; k < n; ++k) to[k] = from[k * stride];
}
template <size_t n>
NESTSPEC_INLINE void fetch(std::array<Real, n>& to, const double* from, size_t stride) {
  for (size_t k = 0; k < n; ++k) to[k] = load(from + k * stride);
}
template <size_t n>
NESTSPEC_INLINE void put(double* to, size_t stride, const std::array<double, n>& from) {
  for (size_t k = 0; k < n; ++k) to[k * stride] = from[k];
}
template <size_t n>
NESTSPEC_INLINE void put(double* to, size_t stride, const std::array<Real, n>& from) {
  for (size_t k = 0; k < n; ++k) store(to + k * stride, from[k]);
}

template <class Rule, bool kLearning>
class Loops {
  // A frozen rule whose only variable per synapse is the weight leaves its synapses alone.
  static constexpr bool kWrites = kLearning or Rule::kSynapse > 1;

  static constexpr uint32_t kAhead = 24;  // synapses; a source's lie far apart, and mostly outside the cache

  // Local copies, which the stores into the table cannot alias.
  const RuleArrays a;
  double constant[Rule::kConstants + 1];
  const double now;
  Values<Rule, double> values{};

  NESTSPEC_INLINE explicit Loops(const RuleArrays& arrays) : a(arrays), now(arrays.now) {
    std::copy_n(a.constants, Rule::kConstants, constant);
    values.time = now * a.dt;
  }

  NESTSPEC_INLINE void fetch_row(uint32_t row) {
    fetch(values.row, a.row_state + row, a.row_stride);
    fetch(values.seen, a.seen + row, a.row_stride);
  }

  NESTSPEC_INLINE void fetch_synapse(uint32_t synapse, double row_time, double source_time) {
    fetch(values.synapse, a.synapse_state + synapse, a.synapses);
    values.elapsed = (now - max(row_time, source_time)) * a.dt;
    Rule::template evolve<kLearning>(constant, values);
  }

  // Brings each synapse of a row up to date, and lets `change` act on its values: a block at a time, and
  // the rest one by one.
  template <class Change>
  NESTSPEC_INLINE void change_row(uint32_t row, Change change) {
    const double row_time = a.row_time[row];
    size_t synapse = a.row_start[row];
    const size_t end = a.row_start[row + 1];
    Values<Rule, Real> lanes;
    lanes.time = values.time;
    std::ranges::copy(values.row, lanes.row.begin()), std::ranges::copy(values.seen, lanes.seen.begin());
    for (; synapse + kLanes <= end; synapse += kLanes) {
      const uint32_t* sources = a.source + synapse;
      for (size_t k = 0; k < Rule::kSource; ++k)
        lanes.source[k] = gather(a.source_state + k * a.source_stride, sources);
      for (size_t k = 0; k < Rule::kSynapse; ++k)
        lanes.synapse[k] = load_loose(a.synapse_state + k * a.synapses + synapse);
      lanes.elapsed = (Real(now) - max(Real(row_time), gather(a.source_time, sources))) * a.dt;
      Rule::template evolve<kLearning>(constant, lanes);
      change(lanes);
      for (size_t k = 0; k < Rule::kSynapse; ++k)
        store_loose(a.synapse_state + k * a.synapses + synapse, lanes.synapse[k]);
    }
    for (; synapse < end; ++synapse) {
      const uint32_t source = a.source[synapse];
      fetch(values.source, a.source_state + source, a.source_stride);
      fetch_synapse(synapse, row_time, a.source_time[source]);
      change(values);
      put(a.synapse_state + synapse, a.synapses, values.synapse);
    }
    a.row_time[row] = now;
  }

  // Apart from the loop over all rows, whose registers it would take.
  [[gnu::noinline]] static void drive(const RuleArrays& arrays, uint32_t row) {
    Loops self(arrays);
    self.fetch_row(row);
    self.change_row(
        row, [&](auto& values) NESTSPEC_LAMBDA { Rule::template drive<kLearning>(self.constant, values); });
  }

 public:
  static void step(const RuleArrays& arrays) {
    Loops self(arrays);
    const RuleArrays& a = self.a;
    Values<Rule, Real> lanes;
    lanes.time = self.values.time;
    for (size_t i = 0; Rule::kSource and i < a.sources; i += kLanes) {
      fetch(lanes.source, a.source_state + i, a.source_stride);
      Rule::step_source(self.constant, lanes);
      put(a.source_state + i, a.source_stride, lanes.source);
    }
    for (size_t i = 0; (Rule::kRow or Rule::kDriven) and i < a.rows; i += kLanes) {
      fetch(lanes.row, a.row_state + i, a.row_stride);
      fetch(lanes.seen, a.seen + i, a.row_stride);
      Rule::step_row(self.constant, lanes);
      put(a.row_state + i, a.row_stride, lanes.row);
      if constexpr (Rule::kDriven and kWrites) {
        Rule::gate(self.constant, lanes);
        if (const Mask open = lanes.output != Real(0.0); any(open))
          for (uint32_t lanes = bits(open); lanes; lanes &= lanes - 1)
            if (const size_t row = i + std::countr_zero(lanes); row < a.rows) drive(arrays, row);
      }
    }
  }

  static void presynaptic(const RuleArrays& arrays, uint32_t source) {
    Loops self(arrays);
    const RuleArrays& a = self.a;
    auto& values = self.values;
    const double source_time = a.source_time[source];
    fetch(values.source, a.source_state + source, a.source_stride);
    for (uint32_t k = a.source_start[source], end = a.source_start[source + 1]; k < end; ++k) {
      const auto [synapse, row] = a.outgoing[k];
      __builtin_prefetch(a.synapse_state + a.outgoing[std::min(k + kAhead, end - 1)].synapse, kWrites);
      self.fetch_row(row);
      self.fetch_synapse(synapse, a.row_time[row], source_time);
      Rule::template presynaptic<kLearning>(self.constant, values);
      if constexpr (kWrites) put(a.synapse_state + synapse, a.synapses, values.synapse);
      a.ring.at(a.now + a.delay[row] - 1)[a.column[row]] += values.output;
    }
    Rule::spike_source(self.constant, values);
    put(a.source_state + source, a.source_stride, values.source);
    a.source_time[source] = self.now;
  }

  static void postsynaptic(const RuleArrays& arrays, uint32_t row) {
    Loops self(arrays);
    self.fetch_row(row);
    if constexpr (kWrites)
      self.change_row(row, [&](auto& values) NESTSPEC_LAMBDA {
        Rule::template postsynaptic<kLearning>(self.constant, values);
      });
    Rule::spike_row(self.constant, self.values);
    put(self.a.row_state + row, self.a.row_stride, self.values.row);
  }

  static void catch_up(const RuleArrays& arrays, uint32_t row) {
    if constexpr (kWrites) Loops(arrays).change_row(row, [](auto&) {});
    arrays.row_time[row] = arrays.now;
  }

  static double weight(const RuleArrays& arrays, uint32_t row, uint32_t synapse) {
    const double row_time = arrays.row_time[row], source_time = arrays.source_time[arrays.source[synapse]];
    if (max(row_time, source_time) == arrays.now) return arrays.synapse_state[synapse];
    Loops self(arrays);
    self.fetch_synapse(synapse, row_time, source_time);
    return self.values.synapse[0];
  }

  static void rescale(const RuleArrays& arrays, uint32_t row, double factor, double offset) {
    Loops self(arrays);
    double* weights = self.a.synapse_state;
    for (size_t synapse = self.a.row_start[row], end = self.a.row_start[row + 1]; synapse < end; ++synapse) {
      self.values.synapse[0] = weights[synapse] * factor + offset;
      Rule::bound(self.constant, self.values);
      weights[synapse] = self.values.synapse[0];
    }
  }

  static constexpr RuleLoops kTable{step, presynaptic, postsynaptic, catch_up, weight};
};

template <class Rule>
constexpr RuleKernel make_kernel() {
  return {Rule::kConstants,
          Rule::kSynapse,
          Rule::kRow,
          Rule::kSource,
          Rule::kPresynapticFirst,
          Rule::kDrifts,
          Rule::derive,
          Rule::initial,
          Loops<Rule, true>::rescale,
          Loops<Rule, false>::kTable,
          Loops<Rule, true>::kTable};
}

}  // namespace nestspec::simd
