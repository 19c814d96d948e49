// Neurons that are ordinary NEST nodes: built-in ones, and those of the standard engine.
#pragma once
#include <cmath>

#include "archiving_node.h"
#include "kernel/population.h"
#include "kernel/private_members.h"
#include "kernel_manager.h"

namespace nestspec {

NESTSPEC_REVEAL(nest::Node, initialized_);
NESTSPEC_REVEAL(nest::Node, init_buffers_);
NESTSPEC_REVEAL(nest::ArchivingNode, history_);
NESTSPEC_REVEAL(nest::ArchivingNode, clear_history);
NESTSPEC_REVEAL(nest::ArchivingNode, Kminus_);
NESTSPEC_REVEAL(nest::ArchivingNode, Kminus_triplet_);
NESTSPEC_REVEAL(nest::ArchivingNode, last_spike_);

class NodePopulation : public LocalPopulation {
 public:
  NodePopulation(const Share& share, std::vector<nest::Node*> nodes, const NodeAccess& access)
      : LocalPopulation(share), nodes_(std::move(nodes)), access_(access) {
    for (size_t lane = 0; lane < share.size; ++lane) {
      initial_.seek(lane);
      access_.state(*nodes_[lane], initial_);
    }
  }

  size_t spike_port(size_t receptor_type) override {
    nest::SpikeEvent event;
    return nodes_.at(0)->handles_test_event(event, receptor_type);
  }

  void prepare(int64_t steps) override {
    for (nest::Node* node : nodes_) access_.prepare(*node, steps);
  }

  // The steps `from` to `to` of the slice that began at `origin`, as NEST would take them.
  void update(const nest::Time& origin, long from, long to) {
    for (nest::Node* node : nodes_) node->update(origin, from, to);
  }

  // Handing the event over spares it a connection's delay, so an input can act in a run's first step.
  void add_spikes(int64_t step, const Targets& targets, Counts counts) override {
    nest::SpikeEvent event;
    event.set_stamp(nest::Time::step(step));
    event.set_delay_steps(1);
    event.set_rport(targets.port);
    for (size_t k = 0; k < targets.lanes.size(); ++k) {
      if (not counts[k]) continue;
      event.set_weight(targets.amounts[k]);
      event.set_multiplicity(counts[k]);
      nodes_[targets.lanes[k]]->handle(event);
    }
  }

  void add_current(const Targets& targets) override {
    for (size_t k = 0; k < targets.lanes.size(); ++k) {
      double& current = access_.current(*nodes_[targets.lanes[k]], targets.port);
      if (access_.current_is_parameter())
        borrowed_.emplace_back(&current, current);
      else
        replaced_.emplace_back(&current, targets.amounts[k]);
      current += targets.amounts[k];
    }
  }

  bool uses_up_currents() const override { return not access_.current_is_parameter(); }

  void show_currents() override {
    for (const auto [current, amount] : replaced_)
      borrowed_.emplace_back(current, *current), *current += amount;
  }

  void remove_currents() override {
    replaced_.clear();
    for (; not borrowed_.empty(); borrowed_.pop_back()) *borrowed_.back().first = borrowed_.back().second;
  }

  Reader reader(const std::string& variable, size_t lane) override {
    return access_.reader(*nodes_[lane], variable);
  }

  int64_t first_not_a_number() override {
    Archive state;
    for (size_t lane = 0; lane < share.size; ++lane) {
      state.values.clear(), state.owners.clear();
      access_.state(*nodes_[lane], state);
      if (std::ranges::any_of(state.values, [](double x) { return std::isnan(x); }))
        return share.neuron(lane);
    }
    return -1;
  }

  void reset() override {
    Archive initial(initial_.values, initial_.owners);
    for (size_t lane = 0; lane < share.size; ++lane) {
      nest::Node& node = *nodes_[lane];
      initial.seek(lane);
      access_.state(node, initial);
      access_.restart(node);
      if (not hidden<"initialized_">(node))
        continue;  // NEST sizes the buffers once it knows the longest delay
      hidden<"init_buffers_">(node);
      if (auto* archiving = dynamic_cast<nest::ArchivingNode*>(&node)) hidden<"clear_history">(*archiving);
      node.pre_run_hook();
    }
  }

  void archive(Archive& archive, int64_t) override {
    for (size_t lane = 0; lane < share.size; ++lane) {
      archive.seek(share.neuron(lane));
      access_.state(*nodes_[lane], archive);
      access_.buffers(*nodes_[lane], archive);
      if (auto* archiving = dynamic_cast<nest::ArchivingNode*>(nodes_[lane]))
        archive_history(*archiving, archive);
    }
  }

 private:
  // The spikes that plastic synapses have yet to read.
  static void archive_history(nest::ArchivingNode& node, Archive& archive) {
    auto& history = hidden<"history_">(node);
    size_t size = history.size();
    archive(size), archive(hidden<"Kminus_">(node)), archive(hidden<"Kminus_triplet_">(node)),
        archive(hidden<"last_spike_">(node));
    history.resize(size, nest::histentry(0, 0, 0, 0));
    for (auto& spike : history)
      archive(spike.t_), archive(spike.Kminus_), archive(spike.Kminus_triplet_),
          archive(spike.access_counter_);
  }

  std::vector<nest::Node*> nodes_;
  const NodeAccess& access_;
  Archive initial_;
  std::vector<std::pair<double*, double>> borrowed_;  // numbers that hold a current, and their own values
  std::vector<std::pair<double*, double>> replaced_;  // buffers that the step replaces, and their currents
};

}  // namespace nestspec
