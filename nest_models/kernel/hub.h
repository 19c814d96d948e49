// The one node on each virtual process that does nestspec's work inside NEST's update loop.
//
// NEST brings it each spike of interest once, one step after it was fired. It passes them through the
// tables, records, plays the inputs, and updates the pools. Being created first, it runs before the
// ordinary nodes of its thread.
#pragma once
#include <memory>

#include "kernel/input.h"
#include "kernel/pooled_node.h"
#include "kernel/rule_table.h"
#include "kernel/trigger.h"
#include "kernel/workarounds.h"

namespace nestspec {

class Hub : public nest::Node {
 public:
  using nest::Node::handle;
  using nest::Node::handles_test_event;

  struct Pooled {
    Pool* pool;
    std::vector<nest::Node*> nodes;
  };

  struct Signal {
    int64_t every;
    std::vector<int64_t> columns;  // positions along the signal's neurons
    std::vector<Reader> readers;
    std::vector<double> samples;  // (sample, column)
  };

  std::vector<std::unique_ptr<LocalPopulation>> populations;
  std::vector<Pooled> pools;
  std::vector<PooledNode*> logged;
  std::vector<std::unique_ptr<LocalProjection>> projections;
  std::vector<RuleTable*> rules;
  std::vector<Input> inputs;
  Triggers triggers;
  InputRing ring{};
  size_t relays = 0;  // NEST connections into this hub

  std::vector<Signal> signals;
  std::vector<bool> recorded;  // by neuron; only this thread's own
  std::vector<int64_t> spike_neurons, spike_stamps;

  int64_t trial_start = 0, trial_steps = INT64_MAX;
  int64_t settled = 0;             // the latest time whose spikes have been dealt with
  std::shared_ptr<void> lifeline;  // is released when NEST destroys the hub

  Hub() = default;
  Hub(const Hub& other) : nest::Node(other) {}

  LocalPopulation& population_of(int64_t neuron) {
    const auto first = [](const auto& population) { return population->share.population_first; };
    return **(std::ranges::upper_bound(populations, neuron, {}, first) - 1);
  }

  void allocate_ring() {
    int64_t longest = 1;
    for (const auto& projection : projections) longest = std::max(longest, projection->longest_delay());
    ring.mask = std::bit_ceil(size_t(longest)) - 1;
    slots_.assign((ring.mask + 1) * ring.stride, simd::kNoInput);
    ring.slots = slots_.data();
  }

  // Deals with the spikes stamped `now`, and takes that moment's samples. Sources come in ascending order,
  // so that each neuron's inputs are summed in the same order on any number of threads and ranks.
  void settle(int64_t now) {
    if (now == settled) return;
    settled = now;
    const FlushDenormals guard;
    std::ranges::sort(arrived_);
    for (const int64_t neuron : arrived_)
      if (recorded[neuron]) spike_neurons.push_back(neuron), spike_stamps.push_back(now);
    for (const auto& projection : projections) projection->prefetch(arrived_);
    for (const auto& projection : projections) projection->step(now, arrived_, fired_);
    triggers.count(now, arrived_);
    arrived_.clear(), fired_.clear();
    if (not signals.empty())
      for (const auto& population : populations) population->show_currents();
    for (Signal& signal : signals)
      if ((now - trial_start) % signal.every == 0)
        for (const Reader& read : signal.readers) signal.samples.push_back(read());
    for (const auto& population : populations) population->remove_currents();
  }

  void reset() {
    for (const auto& projection : projections) projection->reset();  // first: they read their targets' spikes
    for (const auto& population : populations) population->reset();
    triggers.reset();
    std::ranges::fill(slots_, simd::kNoInput);
  }

  size_t send_test_event(nest::Node& target, size_t receptor, nest::synindex, bool) override {
    nest::SpikeEvent event;
    event.set_sender(*this);
    return target.handles_test_event(event, receptor);
  }
  size_t handles_test_event(nest::SpikeEvent&, size_t) override { return 0; }

  // The connections into a hub carry their source's number as their weight.
  void handle(nest::SpikeEvent& event) override {
    arrived_.insert(arrived_.end(), event.get_multiplicity(), int64_t(event.get_weight()));
  }

  void get_status(Dictionary&) const override {}
  void set_status(const Dictionary&) override {}

 private:
  // NEST prepares a thread's other nodes after this one.
  void pre_run_hook() override {
    const bool in_trial = trial_steps != INT64_MAX;
    const int64_t left = in_trial ? std::max<int64_t>(trial_start + trial_steps - kernel_step(), 0) : 0;
    for (const auto& population : populations) population->prepare(left);
  }

  void post_run_cleanup() override {
    for (const auto& population : populations) population->remove_currents();
  }

  // NEST's shortest delay is one step, so each call is one step.
  void update(const nest::Time& origin, const long, const long) override {
    const int64_t step = origin.get_steps();
    settle(step);
    const FlushDenormals guard;
    for (RuleTable* rule : rules) rule->begin_step();
    const int64_t step_in_trial =
        (step - trial_start) % trial_steps;  // a script may run past the trial's end
    triggers.decide(step, step_in_trial);
    for (Input& input : inputs) {
      const int64_t time = input.trigger < 0 ? step_in_trial : triggers.active[input.trigger].position;
      if (const int64_t position = input.schedule.position(time); position >= 0) input.apply(step, position);
    }
    for (const auto& [pool, nodes] : pools)
      for (const uint32_t lane : pool->update(step)) {
        fired_.push_back(pool->share.neuron(lane));
        nest::SpikeEvent event;
        nest::kernel().event_delivery_manager.send(*nodes[lane], event, 0);
      }
    for (PooledNode* node : logged) node->record(step);
  }

  Array<double> slots_;
  std::vector<int64_t> arrived_;  // from any neuron
  std::vector<int64_t> fired_;    // by this thread's pools
};

}  // namespace nestspec
