// Synapses that are ordinary NEST connections: all those of one synapse model on one thread.
#pragma once
#include "kernel/access.h"
#include "kernel/projection.h"
#include "kernel/workarounds.h"

namespace nestspec {

class Connections : public LocalProjection {
 public:
  // `sign` is what a weight is multiplied by to be stored; `first_id` is the node of neuron 0.
  Connections(const Selection& pre, const Selection& post, const ConnectionAccess& access,
              nest::synindex model, size_t thread, size_t first_id, double sign)
      : LocalProjection(pre, post),
        access_(access),
        model_(model),
        thread_(thread),
        first_id_(first_id),
        sign_(sign) {}

  void add(const Edges& edges) override {
    nest::Node* target =
        nest::kernel().node_manager.get_node_or_proxy(first_id_ + post_.neurons[edges.post[0]], thread_);
    for (size_t k = 0; k < edges.size; ++k)
      manager().connect(first_id_ + pre_.neurons[edges.pre[k]], target, thread_, model_, no_parameters_,
                        nest::Time::delay_steps_to_ms(edges.delay[k]), sign_ * edges.weight[k]);
  }

  size_t size() const override { return store().connector ? store().connector->size() : 0; }

  void read(int64_t start, int64_t stop, const Report& report) override {
    const auto connections = store();
    for (const Entry& entry : onto(start, stop))
      report(entry.pre, entry.post, sign_ * access_.weight(connections, entry.index) + 0.0, entry.delay);
  }

  void write(int64_t start, int64_t stop, const double*& weights) override {
    const auto connections = store();
    for (const Entry& entry : onto(start, stop))
      access_.set_weight(connections, entry.index, sign_ * *weights++);
  }

  void sample(const std::string& name, size_t, const ChosenSynapses& chosen, double* values) override {
    const auto connections = store();
    const auto entries = onto(0, post_.neurons.size());
    const auto pair_of = [](const Entry& entry) {
      return std::pair<int64_t, int64_t>(entry.post, entry.pre);
    };
    for (size_t k = 0; k < chosen.size; ++k) {
      const auto same =
          std::ranges::equal_range(entries, std::pair(chosen.post[k], chosen.pre[k]), {}, pair_of);
      if (size_t(chosen.nth[k]) >= same.size()) continue;
      const size_t index = same[chosen.nth[k]].index;
      values[k] = name.empty() ? sign_ * access_.weight(connections, index) + 0.0
                               : access_.variable(connections, index, name);
    }
  }

  void catch_up() override {
    if (size()) access_.catch_up(store());
  }

  // The parameters come through the synapse model's defaults.
  void configure(std::span<const double>, bool learning) override {
    if (size()) access_.take_parameters(store(), learning);
  }

  void reset() override {
    if (size()) access_.reset(store());
  }

  void archive(Archive& archive, int64_t, bool) override {
    const auto connections = store();
    int64_t post = -1;
    for (const Entry& entry : onto(0, post_.neurons.size())) {
      if (entry.post != post) archive.seek(post_.neurons[post = entry.post]);
      access_.archive(connections, entry.index, archive);
    }
  }

 private:
  struct Entry {
    int32_t post, pre, delay;
    uint32_t index;
    auto operator<=>(const Entry&) const = default;
  };

  static nest::ConnectionManager& manager() { return nest::kernel().connection_manager; }

  ConnectionAccess::Store store() const {
    return {connector_of(thread_, model_),
            &nest::kernel().model_manager.get_connection_model(model_, thread_), thread_};
  }

  // NEST sorts its connections by source before it simulates, and again if a script has added some.
  std::span<const Entry> onto(int32_t start, int32_t stop) {
    const std::pair order(manager().connections_have_changed(), connection_count(thread_));
    if (order != indexed_order_) {
      const auto connections = store();
      entries_.resize(size());
      for (uint32_t k = 0; k < entries_.size(); ++k)
        entries_[k] = {post_.position(connections.connector->get_target_node_id(thread_, k) - first_id_),
                       pre_.position(manager().get_source_node_id(thread_, model_, k) - first_id_),
                       int32_t(access_.delay(connections, k)), k};
      std::ranges::sort(entries_);
      indexed_order_ = order;
    }
    return {std::ranges::lower_bound(entries_, start, {}, &Entry::post),
            std::ranges::lower_bound(entries_, stop, {}, &Entry::post)};
  }

  const ConnectionAccess& access_;
  const nest::synindex model_;
  const size_t thread_, first_id_;
  const double sign_;
  const Dictionary no_parameters_;
  std::vector<Entry> entries_;  // by target
  std::pair<bool, size_t> indexed_order_{true, 0};
};

}  // namespace nestspec
