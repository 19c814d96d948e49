// An input's formula of time and noise, for one thread's share of its targets.
//
// What all targets have in common is computed once in each step. The rest is computed operator by operator,
// for as many targets at a time as the fastest cache holds.
#pragma once
#include <array>
#include <optional>
#include <span>
#include <stdexcept>

#include "kernel/noise.h"
#include "kernel/operators.h"

namespace nestspec {

class Formula {
 public:
  // A value out of range. It counts as zero until Python learns of it, so that no rank waits for another.
  struct Fault {
    int64_t step, position, index;  // the index is the target's within its population
    double value;
  };

  const int64_t input;
  std::optional<Fault> fault;  // the first

  // `terms` are (term, target), and `indices` are the targets' within their population.
  Formula(const InputFormula& given, std::span<const double> terms, const std::vector<uint32_t>& indices,
          double dt)
      : input(given.input),
        indices_(indices),
        dt_(dt),
        low_(given.low),
        high_(given.high),
        scale_(given.scale) {
    nodes_.reserve(given.operators.size);  // they point to each other
    for (size_t k = 0; k < given.operators.size; ++k) add(given, k, terms);
    every_ = time_ or given.noise.tau or not given.noise.every ? 1 : given.noise.every;
    results_.resize(nodes_.back().varies ? padded(indices.size()) : 1);
  }

  int64_t every() const { return every_; }  // for how many steps a value holds

  // One value for each target, or one for all. `position` counts the steps since the input began.
  std::span<const double> values(int64_t step, int64_t position) {
    if (time_) time_->share(position * dt_);
    if (own_noise_) own_noise_->move_to(step - position, position);
    if (common_noise_)
      common_noise_->move_to(step - position, position), common_->share(*common_noise_->values());
    for (Node* node : shared_) {
      const auto [a, b, c] = node->operands;
      node->share(node->operation.once(*a->values, *b->values, *c->values));
    }
    const Node& last = nodes_.back();
    const size_t size = last.varies ? indices_.size() : 1;
    for (size_t first = 0; first < size; first += kAtOnce) {
      const size_t count = std::min(kAtOnce, size - first);
      for (Node* node : varying_) {
        const auto [a, b, c] = node->operands;
        node->operation.each(a->from(first), b->from(first), c->from(first), node->storage.data(), count);
      }
      take(last.from(first).values, first, count, step, position);
    }
    return {results_.data(), size};
  }

 private:
  static constexpr size_t kAtOnce = 256;

  struct Node {
    Array<double> storage = Array<double>(simd::kLanes);
    const double* values = nullptr;
    bool varies = false;    // between targets
    bool complete = false;  // it holds all targets, and not just those that are being computed
    simd::operators::Operator operation{};
    std::array<const Node*, 3> operands{};

    void share(double value) { simd::store(storage.data(), value); }
    simd::operators::Operand from(size_t first) const { return {values + first * complete, varies}; }
  };

  void add(const InputFormula& given, size_t k, std::span<const double> terms) {
    const std::string name = given.operators.data[k];
    const size_t size = indices_.size(), argument = given.operands.data[3 * k];
    Node& node = nodes_.emplace_back();
    if (name == "number") {
      node.share(given.numbers.data[k]);
    } else if (name == "time") {
      time_ = &node;
    } else if (name == "term") {
      if (argument >= terms.size() / size) throw std::invalid_argument("a formula has no such term");
      node.varies = node.complete = true;
      node.storage.resize(padded(size));
      std::copy_n(&terms[argument * size], size, node.storage.data());
    } else if (name == "own noise") {
      node.varies = node.complete = true;
      node.values = own_noise_.emplace(given.noise.own_key, indices_, given.noise).values();
    } else if (name == "common noise") {
      common_noise_.emplace(given.noise.common_key, std::vector<uint32_t>{0}, given.noise);
      common_ = &node;
    } else {
      node.operation = simd::operators::kByName.at(name);
      for (size_t j = 0; j < 3; ++j) {
        const size_t operand = given.operands.data[3 * k + j];
        if (operand >= k) throw std::invalid_argument("a formula's operands must come before their operator");
        node.operands[j] = &nodes_[operand], node.varies |= nodes_[operand].varies;
      }
      if (node.varies) node.storage.resize(std::min(kAtOnce, padded(size)));
      (node.varies ? varying_ : shared_).push_back(&node);
    }
    if (not node.values) node.values = node.storage.data();
  }

  void take(const double* values, size_t first, size_t count, int64_t step, int64_t position) {
    double* __restrict results = &results_[first];
    const double low = low_, high = high_, scale = scale_;
    int64_t admitted = 0;
    for (size_t i = 0; i < count; ++i) {
      const bool admit = (values[i] >= low) & (values[i] <= high);
      admitted += admit, results[i] = admit ? values[i] * scale : 0.0;
    }
    for (size_t i = 0; admitted < int64_t(count) and not fault; ++i)
      if (not(values[i] >= low and values[i] <= high))
        fault = {step, position, indices_[first + i], values[i]};
  }

  const std::vector<uint32_t> indices_;
  const double dt_, low_, high_, scale_;
  int64_t every_;
  std::vector<Node> nodes_;
  std::vector<Node*> shared_, varying_;  // the operators
  Node *time_ = nullptr, *common_ = nullptr;
  std::optional<Noise> own_noise_, common_noise_;
  Array<double> results_;
};

}  // namespace nestspec
