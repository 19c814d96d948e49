// Static synapses onto pooled neurons, in blocks of targets.
//
// A target's inputs of one step are summed by the age of their spikes, the oldest first, and then by source.
// That order depends on nothing that differs between layouts of threads and ranks.
#pragma once
#include <map>

#include "kernel/projection.h"
#include "kernel/static_block.h"

namespace nestspec {

class StaticTable : public LocalProjection {
 public:
  using ColumnOf = std::function<uint32_t(int64_t neuron)>;

  StaticTable(const Selection& pre, const Selection& post, ColumnOf column_of, double sign)
      : LocalProjection(pre, post), column_of_(column_of), sign_(sign) {}

  int64_t first_target() const { return post_.lowest(); }  // on any thread

  void add(const Edges& edges) override {
    const uint32_t column = column_of_(post_.neurons[edges.post[0]]);
    targets_.push_back({column, post_.neurons[edges.post[0]]});
    block_for(column, edges.size)
        .add(column, edges.post[0], edges.size, edges.pre, edges.delay,
             [&](size_t k) { return delivered(edges.weight[k]); });
  }

  void finish() override {
    for (const auto& [first_column, block] : open_) block->finish();
    open_.clear();
    std::ranges::sort(targets_);
  }

  bool listens_to(size_t source) const override {
    return std::ranges::any_of(blocks_, [=](const auto& block) { return block.listens_to(source); });
  }

  void prefetch(std::span<const int64_t> spikes) const override {
    for (const StaticBlock& block : blocks_)
      pre_.each_of(spikes, [&](size_t source) { block.prefetch(source); });
  }

  void step(int64_t now, std::span<const int64_t> spikes, std::span<const int64_t>) override {
    for (StaticBlock& block : blocks_) pre_.each_of(spikes, [&](size_t source) { block.send(now, source); });
  }

  // Adds what acts in this step to the row of inputs.
  void deliver(int64_t step, double* row) {
    if (not detached_.empty() and detached_.begin()->first == step) {
      for (const auto [column, weight] : detached_.begin()->second) row[column] += weight;
      detached_.erase(detached_.begin());
    }
    for (StaticBlock& block : blocks_) block.deliver(step, row);
  }

  size_t size() const override {
    size_t size = 0;
    for (const StaticBlock& block : blocks_) size += block.size();
    return size;
  }

  void read(int64_t start, int64_t stop, const Report& report) override {
    for (const StaticBlock& block : blocks_)
      block.read(start, stop, [&](size_t source, size_t target, double weight, int64_t delay) {
        report(source, target, delivered(weight), delay);
      });
  }

  // Spikes that are on their way keep the weights that they met.
  void write(int64_t start, int64_t stop, const double*& weights) override {
    detach();
    for (StaticBlock& block : blocks_) block.write(start, stop, [&] { return delivered(*weights++); });
  }

  void reset() override {
    for (StaticBlock& block : blocks_) block.drop_spikes();
    detached_.clear();
  }

  // The inputs that are on their way, as the steps ahead and the weight of each. They cannot be summed yet,
  // since that would change the order of a neuron's sum.
  void archive(Archive& archive, int64_t now, bool) override {
    detach();
    std::vector<std::vector<std::array<double, 2>>> inputs(targets_.size());
    for (const auto& [step, due] : detached_)
      for (const auto [column, weight] : due) {
        const auto target = std::ranges::lower_bound(targets_, column, {}, &Target::first);
        inputs[target - targets_.begin()].push_back({double(step - now), weight});
      }
    for (size_t k = 0; k < targets_.size(); ++k) archive.seek(targets_[k].second), archive(inputs[k]);
    if (not archive.loading()) return;
    detached_.clear();
    for (size_t k = 0; k < targets_.size(); ++k)
      for (const auto [ahead, weight] : inputs[k])
        detached_[now + int64_t(ahead)].push_back({targets_[k].first, weight});
  }

 private:
  using Target = std::pair<uint32_t, int64_t>;  // its column, and the neuron

  struct Addition {
    uint32_t column;
    double weight;
  };

  double delivered(double weight) const { return sign_ * weight + 0.0; }  // never -0.0, which means no input

  // Blocks lie side by side from the first target's column on, and below it.
  StaticBlock& block_for(uint32_t column, size_t synapses) {
    const uint32_t offset = (column - targets_[0].first) % StaticBlock::kWidth;
    const uint32_t first_column = offset <= column ? column - offset : 0;
    StaticBlock*& block = open_[first_column];
    if (block and block->size() + synapses > StaticBlock::kMostSynapses)
      std::exchange(block, nullptr)->finish();
    if (not block) block = &blocks_.emplace_back(first_column);
    return *block;
  }

  // Turns the spikes that are on their way into the single additions that are left of them.
  void detach() {
    for (StaticBlock& block : blocks_) {
      block.each_on_its_way(
          [&](int64_t step, uint32_t column, double weight) { detached_[step].push_back({column, weight}); });
      block.drop_spikes();
    }
  }

  const ColumnOf column_of_;
  const double sign_;
  std::vector<Target> targets_;
  std::deque<StaticBlock> blocks_;
  std::map<uint32_t, StaticBlock*> open_;              // while building, by first column
  std::map<int64_t, std::vector<Addition>> detached_;  // by step; they are older than the blocks' spikes
};

}  // namespace nestspec
