// Synapses onto pooled neurons that follow a NESTML rule.
//
// Drives and sums act on a target's synapses at once, so the table is ordered by target and indexed by
// source. If only spikes change a weight, it is ordered by source instead, with the same results.
#pragma once
#include <bit>
#include <map>
#include <optional>

#include "kernel/array.h"
#include "kernel/modulator.h"
#include "kernel/normalizer.h"
#include "kernel/projection.h"
#include "kernel/source_order.h"
#include "kernel/varied_parameters.h"
#include "vector/kernels.h"

namespace nestspec {

class RuleTable : public LocalProjection {
 public:
  struct Target {
    uint32_t column;
    std::vector<const double*> variables;  // one for each continuous port of the rule
  };
  using TargetOf = std::function<Target(int64_t neuron)>;

  std::optional<Modulator> modulator;
  bool relayed = false;  // its targets may be ordinary nodes, whose spikes come with those of all sources

  RuleTable(const Selection& pre, const Selection& post, const InputRing& ring, TargetOf target_of,
            const RuleKernel& kernel, size_t ports, const Normalizer::Settings& normalization,
            std::span<const int64_t> varied, double dt)
      : LocalProjection(pre, post),
        ring_(ring),
        target_of_(target_of),
        kernel_(kernel),
        watched_(ports),
        varied_(varied, kernel),
        constants_(kernel.constants),
        first_row_(post.neurons.size() + 1),
        normalizer_(normalization, kernel, a_, first_row_) {
    a_.dt = dt;
  }

  void add(const Edges& edges) override {
    const Target target = target_of_(post_.neurons[edges.post[0]]);
    const auto order = by_delay(edges);
    for (const uint32_t k : order) {
      if (k == order[0] or edges.delay[k] != delay_.back()) {
        ++first_row_[edges.post[0] + 1];
        row_start_.push_back(source_.size());
        target_.push_back(edges.post[0]), column_.push_back(target.column);
        delay_.push_back(edges.delay[k]);
        for (size_t port = 0; port < watched_.size(); ++port) watch(port, target.variables[port]);
      }
      source_.push_back(edges.pre[k]);
      synapse_state_.push_back(edges.weight[k]);
    }
  }

  // `values` are (synapse, parameter), for the edges that `add` was given.
  void add_parameters(const Edges& edges, const double* values) {
    for (const uint32_t k : by_delay(edges)) varied_.add(values + k * varied_.count());
  }

  size_t varied_count() const { return varied_.count(); }

  void finish() override {
    a_.synapses = source_.size(), a_.rows = delay_.size(), a_.sources = pre_.neurons.size();
    varied_.finish(a_);
    a_.row_stride = padded(a_.rows), a_.source_stride = padded(a_.sources);
    std::partial_sum(first_row_.begin(), first_row_.end(), first_row_.begin());
    row_start_.push_back(a_.synapses);
    const bool by_source = kernel_.only_at_spikes and not normalizer_.acts();
    Array<uint32_t> rows(by_source ? a_.synapses : 0);
    Array<double> weights(rows.size());
    outgoing_.resize(by_source ? 0 : a_.synapses);
    uint32_t row = 0;
    source_start_ = index_by_source(source_, a_.sources, [&](uint32_t synapse, size_t to) {
      while (synapse >= row_start_[row + 1]) ++row;
      if (by_source)
        rows[to] = row, weights[to] = synapse_state_[synapse];
      else
        outgoing_[to] = {synapse, row};
    });
    if (by_source) synapse_state_ = std::move(weights), source_.clear();
    synapse_state_.resize(kernel_.synapse_variables * a_.synapses);
    synapse_state_.shrink_to_fit(), source_.shrink_to_fit();
    row_state_.resize(kernel_.row_variables * a_.row_stride), row_time_.resize(a_.rows);
    deferred_.resize(a_.row_stride);
    source_state_.resize(kernel_.source_variables * a_.source_stride), source_time_.resize(a_.sources);

    if (a_.rows) longest_delay_ = std::ranges::max(delay_), shortest_delay_ = std::ranges::min(delay_);
    arrivals_.resize(longest_delay_ + 1);
    seen_.resize(watched_.size() * a_.row_stride);
    history_.resize(arrivals_.size() * seen_.size());

    a_.row_start = row_start_.data(), a_.source = source_.data(), a_.column = column_.data();
    a_.source_start = source_start_.data(), a_.outgoing = outgoing_.data(), a_.delay = delay_.data();
    a_.synapse_state = synapse_state_.data(), a_.row_state = row_state_.data();
    a_.source_state = source_state_.data(), a_.constants = constants_.data();
    a_.row_time = row_time_.data(), a_.source_time = source_time_.data(), a_.deferred = deferred_.data();
    a_.seen = seen_.data(), a_.common_delay = shortest_delay_ == longest_delay_ ? longest_delay_ : 0;
    if (by_source)
      by_source_.emplace(std::move(rows), kernel_, a_);
    else
      for (size_t target = 0; target < post_.neurons.size(); ++target) normalizer_.adopt(target);
  }

  int64_t longest_delay() const override { return longest_delay_; }
  // Every thread follows every source, so that all hold the same traces whichever synapses they have.
  bool listens_to(size_t) const override { return true; }

  // Call before a step's neurons are updated. After a reset, the targets' past is their present.
  void begin_step() {
    normalizer_.begin_step();
    if (learning_ and not bounded_) {
      kernel_.rescale(a_, 0, a_.synapses, 1, 0);
      bounded_ = true;
    }
    if (not fresh_) return;
    for (size_t slot = 0; slot < arrivals_.size(); ++slot) remember(slot);
    fresh_ = false;
  }

  void step(int64_t now, std::span<const int64_t> spikes, std::span<const int64_t> fired) override {
    a_.now = now, a_.ring = ring_;
    for (const int64_t neuron : relayed ? spikes : fired)
      if (const int32_t target = post_.position(neuron); target >= 0)
        for (uint32_t row = first_row_[target]; row < first_row_[target + 1]; ++row)
          arrivals(now + delay_[row]).push_back(row);
    if (not watched_.empty()) look_back(now);

    loops().step(a_);
    if (const size_t count = modulator ? modulator->step(now, spikes) : 0) loops().modulate(a_, count);
    if (kernel_.presynaptic_first) presynaptic(spikes);
    for (const uint32_t row : arrivals(now)) postsynaptic(row);
    arrivals(now).clear();
    if (not kernel_.presynaptic_first) presynaptic(spikes);
    if (learning_) normalizer_.end_step();
    if (by_source_) by_source_->end_step();
  }

  size_t size() const override { return a_.synapses; }

  void read(int64_t start, int64_t stop, const Report& report) override {
    visit(start, stop, [&](uint32_t source, uint32_t row, uint32_t synapse) {
      report(source, target_[row], loops().weight(a_, source, row, synapse), delay_[row]);
    });
  }

  void write(int64_t start, int64_t stop, const double*& weights) override {
    if (start >= stop) return;
    for (uint32_t row = first_row_[start]; row < first_row_[stop]; ++row)
      by_source_ ? void(row_time_[row] = a_.now) : loops().catch_up(a_, row);
    visit(start, stop, [&](uint32_t, uint32_t, uint32_t synapse) { synapse_state_[synapse] = *weights++; });
    for (int64_t target = start; not by_source_ and target < stop; ++target) normalizer_.adopt(target);
    bounded_ = false;
  }

  void sample(const std::string&, size_t number, const ChosenSynapses& chosen, double* values) override {
    if (number >= kernel_.synapse_variables + kernel_.row_variables + kernel_.source_variables)
      throw std::invalid_argument("the rule has no such variable");
    for (size_t k = 0; k < chosen.size; ++k) {
      int64_t before = chosen.nth[k];
      visit_pair(chosen.pre[k], chosen.post[k], [&](uint32_t source, uint32_t row, uint32_t synapse) {
        if (before-- == 0) values[k] = loops().variable(a_, number, source, row, synapse);
      });
    }
  }

  // Before the first step it is not yet known whether the rule is on, and so whether its bounds hold.
  void catch_up() override {
    if (not a_.now) return;
    if (by_source_) {
      by_source_->settle();
      if (learning_) kernel_.rescale(a_, 0, a_.synapses, 1, -0.0);  // which only applies the bounds
      std::ranges::fill(row_time_, a_.now);
    } else {
      for (uint32_t row = 0; row < a_.rows; ++row) loops().catch_up(a_, row);
    }
  }

  void configure(std::span<const double> parameters, bool learning) override {
    if (by_source_) by_source_->settle();
    kernel_.derive(parameters.data(), a_.dt, constants_.data());
    varied_.derive(parameters, a_.dt);
    learning_ = learning, bounded_ = false;
  }

  void reset() override {
    std::vector<double> synapse(kernel_.synapse_variables), row(kernel_.row_variables),
        source(kernel_.source_variables), own(kernel_.own_constants);
    kernel_.initial(constants_.data(), own.data(), synapse.data(), row.data(), source.data());
    if (synapse.size() > 1 or kernel_.may_defer) catch_up();
    if (by_source_) by_source_->settle();
    for (size_t k = 1; k < synapse.size(); ++k)
      std::fill_n(synapse_state_.begin() + k * a_.synapses, a_.synapses, synapse[k]);
    for (size_t k = 0; k < row.size(); ++k) std::fill_n(&row_state_[k * a_.row_stride], a_.rows, row[k]);
    for (size_t k = 0; k < source.size(); ++k)
      std::fill_n(&source_state_[k * a_.source_stride], a_.sources, source[k]);
    varied_.initialize(a_);
    if (modulator) modulator->reset();
    for (auto& rows : arrivals_) rows.clear();
    if (by_source_) by_source_->restart();
    fresh_ = true;
  }

  void archive(Archive& archive, int64_t now, bool shared) override {
    if (by_source_) by_source_->settle();
    const auto order = by_source_ ? by_source_->by_target() : std::vector<uint32_t>();
    a_.now = now;
    if (shared) {
      archive.seek(Archive::kShared);
      archive(fresh_), archive(bounded_), archive(source_time_);
      for (double& value : source_state_) archive(value);
      normalizer_.archive_shared(archive);
      if (modulator) modulator->archive(archive);
    }
    std::map<uint32_t, std::vector<int64_t>> due;  // by row, the steps at which its target's spikes arrive
    for (int64_t step = now + 1; step <= now + longest_delay_; ++step)
      for (const uint32_t row : arrivals(step)) due[row].push_back(step);
    if (archive.loading())
      for (auto& rows : arrivals_) rows.clear();
    for (size_t target = 0; target < post_.neurons.size(); ++target) {
      if (first_row_[target] == first_row_[target + 1]) continue;
      archive.seek(post_.neurons[target]);
      normalizer_.archive_target(archive, target);
      for (uint32_t row = first_row_[target]; row < first_row_[target + 1]; ++row)
        archive_row(archive, row, due[row], order);
    }
    if (by_source_) by_source_->restart();
  }

 private:
  // One target's synapses, as the table orders them.
  static std::vector<uint32_t> by_delay(const Edges& edges) {
    std::vector<uint32_t> order(edges.size);
    std::iota(order.begin(), order.end(), 0);
    const auto delay_of = [&](uint32_t k) { return edges.delay[k]; };
    if (not std::ranges::is_sorted(order, {}, delay_of)) std::ranges::stable_sort(order, {}, delay_of);
    return order;
  }

  const RuleLoops& loops() const { return learning_ ? kernel_.learning : kernel_.frozen; }
  size_t slot(int64_t step) const { return (step + arrivals_.size()) % arrivals_.size(); }
  std::vector<uint32_t>& arrivals(int64_t step) { return arrivals_[slot(step)]; }
  double* history(size_t slot) { return history_.data() + slot * seen_.size(); }

  void presynaptic(std::span<const int64_t> spikes) {
    firing_.clear();
    for (const int64_t neuron : spikes)
      if (const int32_t source = pre_.position(neuron); source >= 0) firing_.push_back(source);
    for (size_t k = 0; k < firing_.size(); ++k)
      if (by_source_)
        by_source_->presynaptic(loops(), firing_[k], firing_[std::min(k + 1, firing_.size() - 1)]);
      else
        loops().presynaptic(a_, firing_[k]);
  }

  void postsynaptic(uint32_t row) {
    if (not by_source_) return loops().postsynaptic(a_, row);
    if (learning_ and kernel_.heeds_target) by_source_->log(row);
    kernel_.spike_row(a_, row);
    if (learning_) row_time_[row] = a_.now;
  }

  // Calls `visit(source, row, synapse)` for the synapses onto these positions, once all spikes have met them.
  void visit(int64_t start, int64_t stop, auto visit) {
    if (start >= stop) return;
    if (by_source_)
      return by_source_->settle(), by_source_->visit(first_row_[start], first_row_[stop], visit);
    for (uint32_t row = first_row_[start]; row < first_row_[stop]; ++row)
      for (uint32_t k = row_start_[row]; k < row_start_[row + 1]; ++k) visit(source_[k], row, k);
  }

  // Likewise for those from one source onto one target.
  void visit_pair(uint32_t source, size_t target, auto visit) {
    const uint32_t first_row = first_row_[target], end_row = first_row_[target + 1];
    if (first_row == end_row) return;
    if (by_source_)
      return by_source_->settle(source), by_source_->visit_from(source, first_row, end_row, visit);
    for (uint32_t row = first_row; row < end_row; ++row) {
      const uint32_t *start = a_.source + row_start_[row], *end = a_.source + row_start_[row + 1];
      for (auto next = std::lower_bound(start, end, source); next < end and *next == source; ++next)
        visit(source, row, next - a_.source);
    }
  }

  // Neighbouring rows mostly read neighbouring neurons, whose values can be copied at once.
  void watch(size_t port, const double* variable) {
    auto& runs = watched_[port];
    if (not runs.empty() and runs.back().data() + runs.back().size() == variable)
      runs.back() = {runs.back().data(), runs.back().size() + 1};
    else
      runs.push_back({variable, 1});
  }

  void remember(size_t slot) {
    for (size_t port = 0; port < watched_.size(); ++port) {
      double* values = history(slot) + port * a_.row_stride;
      for (const auto run : watched_[port])
        if (run.size() == 1)
          *values++ = run[0];
        else
          values = std::ranges::copy(run, values).out;
    }
  }

  void look_back(int64_t now) {
    remember(slot(now));
    a_.seen = history(slot(now - longest_delay_));
    if (shortest_delay_ == longest_delay_) return;
    for (size_t row = 0; row < a_.rows; ++row)
      for (size_t k = row; k < seen_.size(); k += a_.row_stride)
        seen_[k] = history(slot(now - delay_[row]))[k];
    a_.seen = seen_.data();
  }

  // A checkpoint has the synapses in the order of their targets, which `order` gives if the table has
  // another.
  void archive_row(Archive& archive, uint32_t row, std::vector<int64_t>& due,
                   std::span<const uint32_t> order) {
    archive(row_time_[row]), archive(deferred_[row]), archive(due);
    if (archive.loading())
      for (const int64_t step : due) arrivals(step).push_back(row);
    for (size_t k = row; k < row_state_.size(); k += a_.row_stride) archive(row_state_[k]);
    for (size_t k = row; k < seen_.size(); k += a_.row_stride)
      for (int64_t age = 0; age < delay_[row]; ++age) archive(history(slot(a_.now - age))[k]);
    for (size_t variable = 0; variable < kernel_.synapse_variables; ++variable)
      for (uint32_t k = row_start_[row]; k < row_start_[row + 1]; ++k)
        archive(synapse_state_[variable * a_.synapses + (by_source_ ? order[k] : k)]);
  }

  const InputRing& ring_;
  const TargetOf target_of_;
  const RuleKernel& kernel_;
  std::vector<std::vector<std::span<const double>>>
      watched_;  // by port: the targets' variables, row after row
  VariedParameters varied_;

  RuleArrays a_{};  // points into the following; see there
  std::vector<double> constants_, row_time_, source_time_;
  Array<double> synapse_state_, row_state_, source_state_, seen_, deferred_;
  std::vector<uint32_t> row_start_, source_, source_start_, column_, delay_, target_;
  Array<RuleArrays::Outgoing> outgoing_;

  std::vector<uint32_t> first_row_;  // by position along `post`
  Normalizer normalizer_;
  std::optional<SourceOrder> by_source_;
  std::vector<uint32_t> firing_;                 // this step's sources
  std::vector<std::vector<uint32_t>> arrivals_;  // by slot: rows that their target's spike then reaches
  Array<double> history_;                        // (slot, port, row)
  int64_t shortest_delay_ = 1, longest_delay_ = 1;
  bool learning_ = false, fresh_ = true;
  bool bounded_ = false;  // whether all weights lie within their bounds, as all that is applied late needs
};

}  // namespace nestspec
