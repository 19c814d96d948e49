// Synapses onto pooled neurons that follow a NESTML rule, ordered by target and indexed by source.
#pragma once
#include <bit>
#include <map>

#include "kernel/array.h"
#include "kernel/normalizer.h"
#include "kernel/projection.h"
#include "vector/kernels.h"

namespace nestspec {

class RuleTable : public LocalProjection {
 public:
  struct Target {
    uint32_t column;
    std::vector<const double*> variables;  // one for each continuous port of the rule
  };
  using TargetOf = std::function<Target(int64_t neuron)>;

  RuleTable(const Selection& pre, const Selection& post, const InputRing& ring, TargetOf target_of,
            const RuleKernel& kernel, size_t ports, const Normalizer::Settings& normalization, double dt)
      : LocalProjection(pre, post),
        ring_(ring),
        target_of_(target_of),
        kernel_(kernel),
        watched_(ports),
        constants_(kernel.constants),
        first_row_(post.neurons.size() + 1),
        normalizer_(normalization, kernel, a_, first_row_) {
    a_.dt = dt;
  }

  void add(const Edges& edges) override {
    const Target target = target_of_(post_.neurons[edges.post[0]]);
    std::vector<uint32_t> order(edges.size);
    std::iota(order.begin(), order.end(), 0);
    const auto delay_of = [&](uint32_t k) { return edges.delay[k]; };
    if (not std::ranges::is_sorted(order, {}, delay_of)) std::ranges::stable_sort(order, {}, delay_of);
    for (const uint32_t k : order) {
      if (k == order[0] or edges.delay[k] != delay_.back()) {
        ++first_row_[edges.post[0] + 1];
        row_start_.push_back(source_.size());
        column_.push_back(target.column);
        delay_.push_back(edges.delay[k]);
        for (size_t port = 0; port < watched_.size(); ++port) watch(port, target.variables[port]);
      }
      source_.push_back(edges.pre[k]);
      synapse_state_.push_back(edges.weight[k]);
    }
  }

  void finish() override {
    a_.synapses = source_.size(), a_.rows = delay_.size(), a_.sources = pre_.neurons.size();
    a_.row_stride = padded(a_.rows), a_.source_stride = padded(a_.sources);
    std::partial_sum(first_row_.begin(), first_row_.end(), first_row_.begin());
    row_start_.push_back(a_.synapses);
    outgoing_.resize(a_.synapses);
    uint32_t row = 0;
    source_start_ = index_by_source(source_, a_.sources, [&](uint32_t synapse, size_t to) {
      while (synapse >= row_start_[row + 1]) ++row;
      outgoing_[to] = {synapse, row};
    });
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
    a_.seen = seen_.data();
    for (size_t target = 0; target < post_.neurons.size(); ++target) normalizer_.adopt(target);
  }

  int64_t longest_delay() const override { return longest_delay_; }
  // Every thread follows every source, so that all hold the same traces whichever synapses they have.
  bool listens_to(size_t) const override { return true; }

  // Call before a step's neurons are updated. After a reset, the targets' past is their present.
  void begin_step() {
    normalizer_.begin_step();
    if (learning_ and not bounded_) {
      for (uint32_t row = 0; row < a_.rows; ++row) kernel_.rescale(a_, row, 1, 0);
      bounded_ = true;
    }
    if (not fresh_) return;
    for (size_t slot = 0; slot < arrivals_.size(); ++slot) remember(slot);
    fresh_ = false;
  }

  void step(int64_t now, std::span<const int64_t> spikes, std::span<const int64_t> fired) override {
    a_.now = now, a_.ring = ring_;
    for (const int64_t neuron : fired)
      if (const int32_t target = post_.position(neuron); target >= 0)
        for (uint32_t row = first_row_[target]; row < first_row_[target + 1]; ++row)
          arrivals(now + delay_[row]).push_back(row);
    if (not watched_.empty()) look_back(now);

    loops().step(a_);
    if (kernel_.presynaptic_first) presynaptic(spikes);
    for (const uint32_t row : arrivals(now)) loops().postsynaptic(a_, row);
    arrivals(now).clear();
    if (not kernel_.presynaptic_first) presynaptic(spikes);
    if (learning_) normalizer_.end_step();
  }

  size_t size() const override { return a_.synapses; }

  void read(int64_t start, int64_t stop, const Report& report) override {
    for (int64_t target = start; target < stop; ++target)
      for (uint32_t row = first_row_[target]; row < first_row_[target + 1]; ++row)
        for (uint32_t k = row_start_[row]; k < row_start_[row + 1]; ++k)
          report(source_[k], target, loops().weight(a_, row, k), delay_[row]);
  }

  void write(int64_t start, int64_t stop, const double*& weights) override {
    for (int64_t target = start; target < stop; ++target) {
      for (uint32_t row = first_row_[target]; row < first_row_[target + 1]; ++row) loops().catch_up(a_, row);
      for (double& weight : normalizer_.weights_onto(target)) weight = *weights++;
      normalizer_.adopt(target);
    }
    bounded_ = false;
  }

  // Before the first step it is not yet known whether the rule is on, and so whether its bounds hold.
  void catch_up() override {
    for (uint32_t row = 0; a_.now and row < a_.rows; ++row) loops().catch_up(a_, row);
  }

  void configure(std::span<const double> parameters, bool learning) override {
    kernel_.derive(parameters.data(), a_.dt, constants_.data());
    learning_ = learning, bounded_ = false;
  }

  void reset() override {
    std::vector<double> synapse(kernel_.synapse_variables), row(kernel_.row_variables),
        source(kernel_.source_variables);
    kernel_.initial(constants_.data(), synapse.data(), row.data(), source.data());
    if (synapse.size() > 1 or kernel_.may_defer) catch_up();
    for (size_t k = 1; k < synapse.size(); ++k)
      std::fill_n(synapse_state_.begin() + k * a_.synapses, a_.synapses, synapse[k]);
    for (size_t k = 0; k < row.size(); ++k) std::fill_n(&row_state_[k * a_.row_stride], a_.rows, row[k]);
    for (size_t k = 0; k < source.size(); ++k)
      std::fill_n(&source_state_[k * a_.source_stride], a_.sources, source[k]);
    for (auto& rows : arrivals_) rows.clear();
    fresh_ = true;
  }

  void archive(Archive& archive, int64_t now, bool shared) override {
    a_.now = now;
    if (shared) {
      archive.seek(Archive::kShared);
      archive(fresh_), archive(bounded_), archive(source_time_);
      for (double& value : source_state_) archive(value);
      normalizer_.archive_shared(archive);
    }
    std::map<uint32_t, std::vector<int64_t>> due;  // by row, the steps at which its target's spikes arrive
    for (int64_t step = now + 1; step <= now + longest_delay_; ++step)
      for (const uint32_t row : arrivals(step)) due[row].push_back(step);
    for (size_t target = 0; target < post_.neurons.size(); ++target) {
      if (first_row_[target] == first_row_[target + 1]) continue;
      archive.seek(post_.neurons[target]);
      normalizer_.archive_target(archive, target);
      for (uint32_t row = first_row_[target]; row < first_row_[target + 1]; ++row)
        archive_row(archive, row, due[row]);
    }
  }

 private:
  const RuleLoops& loops() const { return learning_ ? kernel_.learning : kernel_.frozen; }
  size_t slot(int64_t step) const { return (step + arrivals_.size()) % arrivals_.size(); }
  std::vector<uint32_t>& arrivals(int64_t step) { return arrivals_[slot(step)]; }
  double* history(size_t slot) { return history_.data() + slot * seen_.size(); }

  void presynaptic(std::span<const int64_t> spikes) {
    for (const int64_t neuron : spikes)
      if (const int32_t source = pre_.position(neuron); source >= 0) loops().presynaptic(a_, source);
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

  void archive_row(Archive& archive, uint32_t row, std::vector<int64_t>& due) {
    archive(row_time_[row]), archive(deferred_[row]), archive(due);
    if (archive.loading())
      for (const int64_t step : due) arrivals(step).push_back(row);
    for (size_t k = row; k < row_state_.size(); k += a_.row_stride) archive(row_state_[k]);
    for (size_t k = row; k < seen_.size(); k += a_.row_stride)
      for (int64_t age = 0; age < delay_[row]; ++age) archive(history(slot(a_.now - age))[k]);
    for (size_t variable = 0; variable < kernel_.synapse_variables; ++variable)
      for (uint32_t k = row_start_[row]; k < row_start_[row + 1]; ++k)
        archive(synapse_state_[variable * a_.synapses + k]);
  }

  const InputRing& ring_;
  const TargetOf target_of_;
  const RuleKernel& kernel_;
  std::vector<std::vector<std::span<const double>>>
      watched_;  // by port: the targets' variables, row after row

  RuleArrays a_{};  // points into the following; see there
  std::vector<double> constants_, row_time_, source_time_;
  Array<double> synapse_state_, row_state_, source_state_, seen_, deferred_;
  std::vector<uint32_t> row_start_, source_, source_start_, column_, delay_;
  Array<RuleArrays::Outgoing> outgoing_;

  std::vector<uint32_t> first_row_;  // by position along `post`
  Normalizer normalizer_;
  std::vector<std::vector<uint32_t>> arrivals_;  // by slot: rows that their target's spike then reaches
  Array<double> history_;                        // (slot, port, row)
  int64_t shortest_delay_ = 1, longest_delay_ = 1;
  bool learning_ = false, fresh_ = true;
  bool bounded_ = false;  // whether all weights lie within their bounds, as all that is applied late needs
};

}  // namespace nestspec
