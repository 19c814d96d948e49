// The parameters of a rule that differ between the synapses of a table, and the constants derived from them.
#pragma once
#include <span>
#include <vector>

#include "kernel/array.h"
#include "vector/kernels.h"

namespace nestspec {

class VariedParameters {
 public:
  // `numbers` are their places among the rule's parameters.
  VariedParameters(std::span<const int64_t> numbers, const RuleKernel& kernel)
      : numbers_(numbers.begin(), numbers.end()), kernel_(kernel) {}

  size_t count() const { return numbers_.size(); }

  // Those of the table's next synapse.
  void add(const double* values) { values_.insert(values_.end(), values, values + count()); }

  void finish(RuleArrays& table) {
    if (values_.size() != table.synapses * count())
      throw std::invalid_argument("some synapses lack parameters");
    synapses_ = table.synapses;
    values_.shrink_to_fit(), constants_.resize(kernel_.own_constants * synapses_);
    table.own_constants = constants_.data();
  }

  // `shared` has the other parameters.
  void derive(std::span<const double> shared, double dt) {
    std::vector<double> parameters(shared.begin(), shared.end()), own(kernel_.own_constants);
    for (size_t synapse = 0; not own.empty() and synapse < synapses_; ++synapse) {
      for (size_t k = 0; k < count(); ++k) parameters.at(numbers_[k]) = values_[synapse * count() + k];
      kernel_.derive_own(parameters.data(), dt, own.data());
      for (size_t k = 0; k < own.size(); ++k) constants_[k * synapses_ + synapse] = own[k];
    }
  }

  // Gives each synapse's variables but the weight the initial values that follow from its own parameters.
  void initialize(const RuleArrays& table) const {
    std::vector<double> own(kernel_.own_constants), state(kernel_.synapse_variables),
        row(kernel_.row_variables), source(kernel_.source_variables);
    for (size_t synapse = 0; not own.empty() and synapse < synapses_; ++synapse) {
      for (size_t k = 0; k < own.size(); ++k) own[k] = constants_[k * synapses_ + synapse];
      kernel_.initial(table.constants, own.data(), state.data(), row.data(), source.data());
      for (size_t k = 1; k < state.size(); ++k) table.synapse_state[k * synapses_ + synapse] = state[k];
    }
  }

 private:
  const std::vector<int64_t> numbers_;
  const RuleKernel& kernel_;
  size_t synapses_ = 0;
  std::vector<double> values_;  // (synapse, parameter)
  Array<double> constants_;     // (constant, synapse)
};

}  // namespace nestspec
