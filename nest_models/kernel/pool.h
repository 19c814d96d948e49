// Neurons of the vector engine: their state lies in arrays, and one compiled loop updates them all.
#pragma once
#include <cmath>
#include <map>

#include "kernel/array.h"
#include "kernel/input_store.h"
#include "kernel/population.h"
#include "vector/kernels.h"
#include "vector/simd.h"

namespace nestspec {

struct PoolNames {
  std::vector<std::string> parameters, states, observables;  // in the order of the model's arrays
  size_t spike_ports, current_ports;
};

class Pool : public LocalPopulation {
 public:
  const PoolNames names;
  const size_t stride;

  // The pool takes `names.spike_ports * stride` columns of the ring, from `first_column` on.
  Pool(const Share& share, const NeuronKernel& kernel, const PoolNames& names, InputStore& ring,
       size_t first_column, double dt)
      : LocalPopulation(share),
        names(names),
        stride(padded(share.size)),
        kernel_(kernel),
        ring_(ring),
        first_column_(first_column),
        dt_(dt),
        parameters_(names.parameters.size() * stride),
        state_(names.states.size() * stride),
        currents_(names.current_ports * stride) {}

  uint32_t column(size_t port, size_t lane) const { return first_column_ + port * stride + lane; }

  // The values by lane of a parameter or state variable; null if there is none of this name.
  const double* find(const std::string& name) const {
    if (const auto k = index(names.states, name); k >= 0) return &state_[k * stride];
    if (const auto k = index(names.parameters, name); k >= 0) return &parameters_[k * stride];
    return nullptr;
  }

  double* to_change(const std::string& name) {
    if (index(names.parameters, name) >= 0) derived_ = false;
    return const_cast<double*>(find(name));
  }

  // NESTML numbers receptors from 1, unless there is only one.
  size_t spike_port(size_t receptor_type) override { return receptor_type - (names.spike_ports > 1); }

  void add_spikes(int64_t step, const Targets& targets, Counts counts) override {
    const size_t size = targets.lanes.size();
    double* __restrict slots = ring_.at(step) + column(targets.port, 0);
    if (not targets.consecutive or not targets.uniform) {
      for (size_t k = 0; k < size; ++k)
        if (counts[k]) slots[targets.lanes[k]] += counts[k] * targets.amounts[k];
      return;
    }
    // Either way a count of zero adds -0.0, which leaves an empty slot empty.
    slots += targets.lanes[0];
    if (const double weight = targets.amounts[0]; weight < 0)
      for (size_t k = 0; k < size; ++k) slots[k] += counts[k] * weight;
    else
      for (size_t k = 0; k < size; ++k) slots[k] -= -counts[k] * weight;
  }

  void add_current(const Targets& targets) override {
    const size_t size = targets.lanes.size();
    double* __restrict currents = &currents_[targets.port * stride];
    if (targets.consecutive)
      for (size_t k = 0, first = targets.lanes[0]; k < size; ++k) currents[first + k] += targets.amounts[k];
    else
      for (size_t k = 0; k < size; ++k) currents[targets.lanes[k]] += targets.amounts[k];
    has_currents_ = true;
  }

  void remove_currents() override {
    if (has_currents_) std::ranges::fill(currents_, 0.0);
    has_currents_ = false;
  }

  // For events that come over NEST's own connections, with any delay.
  void expect(int64_t step, bool is_current, size_t port, size_t lane, double amount) {
    expected_.emplace(step, Expected{is_current, port, lane, amount});
  }

  // Takes one step, and returns the lanes that fired.
  std::span<const uint32_t> update(int64_t step) {
    for (; not expected_.empty() and expected_.begin()->first <= step; expected_.erase(expected_.begin())) {
      const auto [is_current, port, lane, amount] = expected_.begin()->second;
      (is_current ? currents_[port * stride + lane] : ring_.at(step)[column(port, lane)]) += amount + 0.0;
      has_currents_ |= is_current;
    }
    now_ = step + 1;
    NeuronArrays view = arrays();
    view.spikes = ring_.at(step) + first_column_;
    fired_.clear();
    kernel_.update(view);
    return fired_;
  }

  Reader reader(const std::string& variable, size_t lane) override {
    if (const double* values = find(variable)) return [=] { return values[lane]; };
    const auto k = index(names.observables, variable);
    if (k < 0) throw std::runtime_error("the model has no variable " + variable);
    return [=, this] { return kernel_.observe(arrays(), k, lane); };
  }

  int64_t first_not_a_number() override {
    for (size_t lane = 0; lane < share.size; ++lane)
      for (size_t k = 0; k < names.states.size(); ++k)
        if (std::isnan(state_[k * stride + lane])) return share.neuron(lane);
    return -1;
  }

  void reset() override {
    std::ranges::fill(state_, 0.0);
    expected_.clear();
  }

  void archive(Archive& archive, int64_t now) override {
    now_ = now;
    std::vector<std::array<double, 3>> inputs;  // steps ahead, port, summed weight
    for (size_t lane = 0; lane < share.size; ++lane) {
      archive.seek(share.neuron(lane));
      for (size_t k = 0; k < names.states.size(); ++k) archive(state_[k * stride + lane]);
      inputs.clear();
      for (size_t ahead = 0; ahead <= ring_.mask; ++ahead)
        for (size_t port = 0; port < names.spike_ports; ++port)
          if (const double sum = ring_.at(now + ahead)[column(port, lane)]; sum != 0 or not std::signbit(sum))
            inputs.push_back({double(ahead), double(port), sum});
      archive(inputs);
      for (const auto [ahead, port, sum] : inputs) {
        ring_.reach(now, ahead + 1);  // checkpoints of nestspec 0.1.0 hold the static synapses' sums too
        ring_.at(now + int64_t(ahead))[column(port, lane)] = sum;
      }
    }
  }

 private:
  struct Expected {
    bool is_current;
    size_t port, lane;
    double amount;
  };

  static ptrdiff_t index(const std::vector<std::string>& names, const std::string& name) {
    const auto found = std::ranges::find(names, name);
    return found == names.end() ? -1 : found - names.begin();
  }

  NeuronArrays arrays() {
    if (not derived_) derive();
    const double time =
        now_ * std::round(dt_ * 1000) * 0.001;  // rounded as NEST's, which counts microseconds
    return {share.size,
            stride,
            state_.data(),
            constants_.data(),
            per_neuron_,
            nullptr,
            has_currents_ ? currents_.data() : nullptr,
            time,
            &fired_,
            fire};
  }

  static void fire(void* fired, uint32_t lane, double count) {
    auto& lanes = *static_cast<std::vector<uint32_t>*>(fired);
    lanes.insert(lanes.end(), size_t(count), lane);
  }

  // Computes all that depends on parameters alone: once for the pool if its neurons are alike.
  void derive() {
    std::vector<double> parameters(names.parameters.size()), constants(kernel_.constants);
    per_neuron_ = false;
    for (size_t k = 0; k < parameters.size(); ++k)
      for (size_t lane = 1; lane < share.size; ++lane)
        per_neuron_ |= parameters_[k * stride + lane] != parameters_[k * stride];
    const size_t width = per_neuron_ ? stride : 1;
    constants_.assign(constants.size() * width, 0.0);
    for (size_t lane = 0; lane < std::min(width, share.size); ++lane) {
      for (size_t k = 0; k < parameters.size(); ++k) parameters[k] = parameters_[k * stride + lane];
      kernel_.derive(parameters.data(), dt_, constants.data());
      for (size_t k = 0; k < constants.size(); ++k) constants_[k * width + lane] = constants[k];
    }
    derived_ = true;
  }

  const NeuronKernel& kernel_;
  InputStore& ring_;
  const size_t first_column_;
  const double dt_;
  Array<double> parameters_, constants_, state_, currents_;  // (variable, lane)
  std::vector<uint32_t> fired_;
  std::multimap<int64_t, Expected> expected_;  // by the step in which they act
  int64_t now_ = 0;
  bool derived_ = false, per_neuron_ = false, has_currents_ = false;
};

}  // namespace nestspec
