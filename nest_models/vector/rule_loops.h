// The loops over a table of synapses, around the formulas that rule.cpp.jinja2 supplies.
//
// If a weight gains a rate of its row times a decaying trace of its source, the gain is deferred: the row
// sums its rates in `deferred`, which grows as the traces decay, and a weight is its stored value plus its
// trace times that sum. The row's synapses are then touched once in many steps, instead of in each. As long
// as the rate keeps its sign, one bound at the end is as good as one in each step.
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
  std::array<T, Rule::kOwn> own;  // the synapse's own constants
  T time;                         // ms
  T elapsed;                      // ms since the synapse was last brought up to date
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

  static constexpr bool kMayDefer = kLearning and Rule::kMayDefer;

  static constexpr uint32_t kAhead = 24;  // synapses; a source's lie far apart, and mostly outside the cache

  // Local copies, which the stores into the table cannot alias.
  const RuleArrays a;
  double constant[Rule::kConstants + 1];
  const double now;
  Values<Rule, double> values{};
  double deferred = 0;  // of the row in `values`

  NESTSPEC_INLINE explicit Loops(const RuleArrays& arrays) : a(arrays), now(arrays.now) {
    std::copy_n(a.constants, Rule::kConstants, constant);
    values.time = now * a.dt;
  }

  NESTSPEC_INLINE void fetch_row(uint32_t row) {
    fetch(values.row, a.row_state + row, a.row_stride);
    fetch(values.seen, a.seen + row, a.row_stride);
    if constexpr (kMayDefer) deferred = a.deferred[row];
  }

  template <class T>
  NESTSPEC_INLINE void evolve(Values<Rule, T>& synapse) {
    if constexpr (kMayDefer)
      synapse.synapse[0] = synapse.synapse[0] + synapse.source[Rule::kTrace] * T(deferred);
    Rule::template evolve<kLearning>(constant, synapse);
  }

  NESTSPEC_INLINE void fetch_synapse(uint32_t synapse, double row_time, double source_time) {
    fetch(values.synapse, a.synapse_state + synapse, a.synapses);
    fetch(values.own, a.own_constants + synapse, a.synapses);
    values.elapsed = (now - max(row_time, source_time)) * a.dt;
    evolve(values);
  }

  NESTSPEC_INLINE void load_synapses(Values<Rule, Real>& lanes, size_t first) const {
    for (size_t k = 0; k < Rule::kSynapse; ++k)
      lanes.synapse[k] = load_loose(a.synapse_state + k * a.synapses + first);
    for (size_t k = 0; k < Rule::kOwn; ++k)
      lanes.own[k] = load_loose(a.own_constants + k * a.synapses + first);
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
      load_synapses(lanes, synapse);
      lanes.elapsed = (Real(now) - max(Real(row_time), gather(a.source_time, sources))) * a.dt;
      evolve(lanes);
      change(lanes);
      if constexpr (kMayDefer) Rule::bound(constant, lanes);
      for (size_t k = 0; k < Rule::kSynapse; ++k)
        store_loose(a.synapse_state + k * a.synapses + synapse, lanes.synapse[k]);
    }
    for (; synapse < end; ++synapse) {
      const uint32_t source = a.source[synapse];
      fetch(values.source, a.source_state + source, a.source_stride);
      fetch_synapse(synapse, row_time, a.source_time[source]);
      change(values);
      if constexpr (kMayDefer) Rule::bound(constant, values);
      put(a.synapse_state + synapse, a.synapses, values.synapse);
    }
    a.row_time[row] = now;
    if constexpr (kMayDefer) a.deferred[row] = 0;
  }

  // Apart from the loop over all rows, whose registers it would take.
  [[gnu::noinline]] static void drive(const RuleArrays& arrays, uint32_t row) {
    Loops self(arrays);
    self.fetch_row(row);
    self.change_row(
        row, [&](auto& values) NESTSPEC_LAMBDA { Rule::template drive<kLearning>(self.constant, values); });
  }

  template <class Action>
  NESTSPEC_INLINE void each_row(size_t first, const Mask& chosen, Action action) const {
    for (uint32_t lanes = any(chosen) ? bits(chosen) : 0; lanes; lanes &= lanes - 1)
      if (const size_t row = first + std::countr_zero(lanes); row < a.rows) action(row);
  }

  NESTSPEC_INLINE void defer(const RuleArrays& arrays, size_t first, Values<Rule, Real>& lanes) const {
    Rule::deferred_rate(constant, lanes);
    const Real rate = lanes.output, zero = 0.0;
    if (not any((rate != zero) | (load(a.deferred + first) != zero))) return;
    Rule::deferred_growth(constant, lanes);
    const Real sum = load(a.deferred + first) * lanes.output;
    store(a.deferred + first, sum);
    each_row(first, sum * rate < zero, [&](size_t row) { catch_up(arrays, row); });
    store(a.deferred + first, load(a.deferred + first) + rate);
  }

 public:
  static void step(const RuleArrays& arrays) {
    Loops self(arrays);
    const RuleArrays& a = self.a;
    Values<Rule, Real> lanes;
    lanes.time = self.values.time;
    Rule::deferred_steps(self.constant, self.values);
    const int64_t deferring = kMayDefer ? self.values.output : 0;  // steps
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
      if (deferring) {
        self.defer(arrays, i, lanes);
      } else if constexpr (Rule::kDriven and kWrites) {
        Rule::gate(self.constant, lanes);
        self.each_row(i, lanes.output != Real(0.0), [&](size_t row) { drive(arrays, row); });
      }
    }
    if (deferring and a.now % deferring == 0) update_weights(arrays);
  }

  static void presynaptic(const RuleArrays& arrays, uint32_t source) {
    Loops self(arrays);
    const RuleArrays& a = self.a;
    auto& values = self.values;
    const double source_time = a.source_time[source];
    fetch(values.source, a.source_state + source, a.source_stride);
    auto after = values;
    Rule::spike_source(self.constant, after);
    for (uint32_t k = a.source_start[source], end = a.source_start[source + 1]; k < end; ++k) {
      const auto [synapse, row] = a.outgoing[k];
      __builtin_prefetch(a.synapse_state + a.outgoing[std::min(k + kAhead, end - 1)].synapse, kWrites);
      self.fetch_row(row);
      self.fetch_synapse(synapse, a.row_time[row], source_time);
      Rule::template presynaptic<kLearning>(self.constant, values);
      if constexpr (kMayDefer) {
        Rule::bound(self.constant, values);
        values.synapse[0] -= after.source[Rule::kTrace] * self.deferred;
      }
      if constexpr (kWrites) put(a.synapse_state + synapse, a.synapses, values.synapse);
      a.ring.at(a.now + a.delay[row] - 1)[a.column[row]] += values.output;
    }
    put(a.source_state + source, a.source_stride, after.source);
    a.source_time[source] = self.now;
  }

  static void postsynaptic(const RuleArrays& arrays, uint32_t row) {
    Loops self(arrays);
    self.fetch_row(row);
    if constexpr (kWrites)
      self.change_row(row, [&](auto& values) NESTSPEC_LAMBDA {
        Rule::template postsynaptic<kLearning>(self.constant, values);
      });
    spike_row(arrays, row);
  }

  static void modulate(const RuleArrays& arrays, size_t spikes) {
    if constexpr (Rule::kModulated and kWrites) {
      Loops self(arrays);
      for (uint32_t row = 0; row < arrays.rows; ++row) {
        self.fetch_row(row);
        self.change_row(row, [&](auto& values) NESTSPEC_LAMBDA {
          for (size_t k = 0; k < spikes; ++k) Rule::template modulated<kLearning>(self.constant, values);
        });
      }
    }
  }

  static void spike_row(const RuleArrays& arrays, uint32_t row) {
    Loops self(arrays);
    self.fetch_row(row);
    Rule::spike_row(self.constant, self.values);
    put(self.a.row_state + row, self.a.row_stride, self.values.row);
  }

  [[gnu::noinline]] static void catch_up(const RuleArrays& arrays, uint32_t row) {
    if constexpr (kWrites) {
      Loops self(arrays);
      self.fetch_row(row);
      self.change_row(row, [](auto&) {});
    }
    arrays.row_time[row] = arrays.now;
  }

  static void update_weights(const RuleArrays& arrays) {
    for (uint32_t row = 0; (Rule::kDrifts or kMayDefer) and row < arrays.rows; ++row)
      if (Rule::kDrifts or arrays.deferred[row] != 0) catch_up(arrays, row);
  }

  static double weight(const RuleArrays& arrays, uint32_t source, uint32_t row, uint32_t synapse) {
    const double row_time = arrays.row_time[row], source_time = arrays.source_time[source];
    if (max(row_time, source_time) == arrays.now and not(kMayDefer and arrays.deferred[row] != 0))
      return arrays.synapse_state[synapse];
    Loops self(arrays);
    self.fetch_row(row);
    fetch(self.values.source, arrays.source_state + source, arrays.source_stride);
    self.fetch_synapse(synapse, row_time, source_time);
    return self.values.synapse[0];
  }

  static double variable(const RuleArrays& arrays, size_t number, uint32_t source, uint32_t row,
                         uint32_t synapse) {
    if (number == 0) return weight(arrays, source, row, synapse);
    Loops self(arrays);
    self.fetch_row(row);
    fetch(self.values.source, arrays.source_state + source, arrays.source_stride);
    self.fetch_synapse(synapse, arrays.row_time[row], arrays.source_time[source]);
    if (number < Rule::kSynapse) return self.values.synapse[number];
    number -= Rule::kSynapse;
    return number < Rule::kRow ? arrays.row_state[number * arrays.row_stride + row]
                               : arrays.source_state[(number - Rule::kRow) * arrays.source_stride + source];
  }

  static void rescale(const RuleArrays& arrays, size_t synapse, size_t end, double factor, double offset) {
    Loops self(arrays);
    double* weights = self.a.synapse_state;
    for (Values<Rule, Real> lanes; synapse + kLanes <= end; synapse += kLanes) {
      self.load_synapses(lanes, synapse);
      lanes.synapse[0] = lanes.synapse[0] * factor + offset;
      Rule::bound(self.constant, lanes);
      store_loose(weights + synapse, lanes.synapse[0]);
    }
    for (; synapse < end; ++synapse) {
      fetch(self.values.synapse, weights + synapse, self.a.synapses);
      fetch(self.values.own, self.a.own_constants + synapse, self.a.synapses);
      self.values.synapse[0] = weights[synapse] * factor + offset;
      Rule::bound(self.constant, self.values);
      weights[synapse] = self.values.synapse[0];
    }
  }
};

}  // namespace nestspec::simd
