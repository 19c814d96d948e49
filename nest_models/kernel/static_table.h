// Static synapses onto pooled neurons, ordered by source.
#pragma once
#include "kernel/array.h"
#include "kernel/projection.h"
#include "vector/kernels.h"

namespace nestspec {

// One value per synapse, stored only once as long as all are equal.
template <class T>
struct Column {
  T common{};
  Array<T> each;

  T operator[](size_t k) const { return each.empty() ? common : each[k]; }

  void append(size_t size, T value) {
    if (size == 0) common = value;
    if (each.empty() and value == common) return;
    each.resize(size, common);
    each.push_back(value);
  }
};

class StaticTable : public LocalProjection {
 public:
  using ColumnOf = std::function<uint32_t(int64_t neuron)>;

  StaticTable(const Selection& pre, const Selection& post, const InputRing& ring, ColumnOf column_of,
              double sign)
      : LocalProjection(pre, post), ring_(ring), column_of_(column_of), sign_(sign) {}

  void add(const Edges& edges) override {
    const uint32_t column = column_of_(post_.neurons[edges.post[0]]);
    if (position_.size() <= column) position_.resize(column + 1);
    position_[column] = edges.post[0];
    for (size_t k = 0; k < edges.size; ++k) {
      weight_.append(column_.size(), delivered(edges.weight[k]));
      delay_.append(column_.size(), edges.delay[k]);
      longest_delay_ = std::max(longest_delay_, edges.delay[k]);
      source_.push_back(edges.pre[k]);
      column_.push_back(column);
    }
  }

  void finish() override {
    Array<uint32_t> column(column_.size()), delay(delay_.each.size());
    Array<double> weight(weight_.each.size());
    start_ = index_by_source(source_, pre_.neurons.size(), [&](size_t from, size_t to) {
      column[to] = column_[from];
      if (not weight.empty()) weight[to] = weight_.each[from];
      if (not delay.empty()) delay[to] = delay_.each[from];
    });
    column_.swap(column), weight_.each.swap(weight), delay_.each.swap(delay);
    std::vector<uint32_t>().swap(source_);
  }

  int64_t longest_delay() const override { return longest_delay_; }
  bool listens_to(size_t source) const override { return start_[source] < start_[source + 1]; }

  void prefetch(std::span<const int64_t> spikes) const override {
    for (const int64_t neuron : spikes)
      if (const int32_t source = pre_.position(neuron); source >= 0)
        for (size_t k = start_[source], end = std::min<size_t>(start_[source + 1], k + 128); k < end;
             k += 16) {
          __builtin_prefetch(column_.data() + k);
          if (not weight_.each.empty())
            __builtin_prefetch(&weight_.each[k]), __builtin_prefetch(&weight_.each[k] + 8);
        }
  }

  void step(int64_t now, std::span<const int64_t> spikes, std::span<const int64_t>) override {
    for (const int64_t neuron : spikes)
      if (const int32_t source = pre_.position(neuron); source >= 0)
        deliver(now, start_[source], start_[source + 1]);
  }

  size_t size() const override { return column_.size(); }

  void read(int64_t start, int64_t stop, const Report& report) override {
    visit(start, stop, [&](size_t source, size_t k) {
      report(source, position_[column_[k]], delivered(weight_[k]), delay_[k]);
    });
  }

  void write(int64_t start, int64_t stop, const double*& weights) override {
    weight_.each.resize(size(), weight_.common);
    visit(start, stop, [&](size_t, size_t k) { weight_.each[k] = delivered(*weights++); });
  }

 private:
  double delivered(double weight) const { return sign_ * weight + 0.0; }  // never -0.0, which means no input

  void deliver(int64_t now, size_t first, size_t end) const {
    const uint32_t* column = column_.data();
    double* slots = ring_.at(now + delay_.common - 1);
    if (not delay_.each.empty()) {
      for (size_t k = first; k < end; ++k) ring_.at(now + delay_.each[k] - 1)[column[k]] += weight_[k];
    } else if (not weight_.each.empty()) {
      const double* weight = weight_.each.data();
#pragma GCC unroll 4
      for (size_t k = first; k < end; ++k) slots[column[k]] += weight[k];
    } else {
      const double weight = weight_.common;
#pragma GCC unroll 4
      for (size_t k = first; k < end; ++k) slots[column[k]] += weight;
    }
  }

  // A source's synapses are in the order of their targets' positions.
  template <class Visit>
  void visit(int64_t start, int64_t stop, Visit visit) const {
    for (size_t source = 0; source < pre_.neurons.size(); ++source) {
      const auto end = column_.begin() + start_[source + 1];
      auto entry = std::partition_point(column_.begin() + start_[source], end,
                                        [&](uint32_t column) { return position_[column] < start; });
      for (; entry < end and position_[*entry] < stop; ++entry) visit(source, entry - column_.begin());
    }
  }

  const InputRing& ring_;
  const ColumnOf column_of_;
  const double sign_;
  std::vector<uint32_t> start_;     // by source
  Array<uint32_t> column_;          // by synapse, in the input ring
  std::vector<uint32_t> source_;    // by synapse, while building
  std::vector<uint32_t> position_;  // by column, along `post`
  Column<double> weight_;
  Column<uint32_t> delay_;
  int64_t longest_delay_ = 1;
};

}  // namespace nestspec
