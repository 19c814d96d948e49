// The one node on each virtual process that does nestspec's work inside NEST's update loop.
//
// Time passes in slices, none longer than the shortest delay. During one, the hub delivers what its tables
// hold, plays the inputs, updates the neurons and takes samples. After it, the hub gets each spike of
// interest once, and settles the slice: it records the spikes and passes them to the tables, step by step.
//
// kernel/loop.h runs the slices. Where NEST's own loop does, each is one step, and NEST updates the ordinary
// nodes of a thread after the hub, which was created first.
#pragma once
#include <memory>

#include "kernel/input.h"
#include "kernel/node_population.h"
#include "kernel/pooled_node.h"
#include "kernel/relay.h"
#include "kernel/rule_table.h"
#include "kernel/static_table.h"
#include "kernel/trigger.h"
#include "kernel/workarounds.h"

namespace nestspec {

class Hub : public nest::Node {
 public:
  using nest::Node::handle;
  using nest::Node::handles_test_event;

  using ByLag = std::vector<std::vector<int64_t>>;  // neurons, by the step of a slice

  // What belongs to one population. Its neurons are updated while their inputs are still in the cache.
  struct Stage {
    Pool* pool;                        // null for ordinary nodes
    std::vector<nest::Node*> senders;  // of a pool's spikes, by lane
    std::vector<StaticTable*> tables;  // whose first target it holds
    std::vector<Input> inputs;
  };

  struct Signal {
    int64_t every;
    std::vector<int64_t> columns;  // positions along the signal's neurons
    std::vector<Reader> readers;
    std::vector<double> samples;  // (sample, column)
  };

  std::vector<std::unique_ptr<LocalPopulation>> populations;
  std::vector<Stage> stages;  // by population
  std::vector<NodePopulation*> ordinary;
  std::vector<PooledNode*> logged;
  std::vector<std::unique_ptr<LocalProjection>> projections;
  std::vector<RuleTable*> rules;
  std::map<size_t, Relay> relays;  // by the projection's number
  Triggers triggers;
  InputStore ring;

  std::vector<Signal> signals;
  std::vector<bool> recorded;  // by neuron; only this thread's own
  std::vector<int64_t> spike_neurons, spike_stamps;

  int64_t trial_start = 0, trial_steps = INT64_MAX;
  int64_t settled = 0;             // the latest time whose spikes have been dealt with
  std::shared_ptr<void> lifeline;  // is released when NEST destroys the hub

  Hub() = default;
  Hub(const Hub& other) : nest::Node(other) {}

  size_t population_number(int64_t neuron) const {
    const auto first = [](const auto& population) { return population->share.population_first; };
    return std::ranges::upper_bound(populations, neuron, {}, first) - populations.begin() - 1;
  }
  LocalPopulation& population_of(int64_t neuron) { return *populations[population_number(neuron)]; }

  void allocate_ring() {
    int64_t longest = 1;
    for (size_t k = 0; k < projections.size(); ++k)
      if (relays.contains(k))
        relays[k].ring.reach(0, projections[k]->longest_delay());
      else
        longest = std::max(longest, projections[k]->longest_delay());
    ring.reach(0, longest);
  }

  // Takes a slice's steps. Unless it `sends` the pools' spikes through NEST, the hubs `collect` them.
  void run(int64_t origin, int64_t steps, bool sends) {
    begin_slice(origin, steps);
    for (int64_t from = 0, to; from < steps; from = to) {
      if (from) sample(origin + from);
      to = from + steady_for(origin + from, steps - from);
      update_pools(from, to, sends);
      for (NodePopulation* nodes : ordinary) nodes->update(nest::Time::step(origin), from, to);
    }
  }

  // Another hub may be one slice further on, and is then writing to its other list.
  void collect(const Hub& other) {
    for (size_t lag = 0; lag < arrived_.size(); ++lag) {
      const auto& fired = other.fired_[turn_][lag];
      arrived_[lag].insert(arrived_[lag].end(), fired.begin(), fired.end());
    }
  }

  // Deals with the spikes of the slice that ends `now`, and takes that moment's samples. Sources come in
  // ascending order, so that each neuron's inputs are summed in the same order on any threads and ranks.
  void settle(int64_t now) {
    if (now == settled) return;
    settled = now;
    const FlushDenormals guard;
    for (auto& spikes : arrived_) {
      std::ranges::sort(spikes);
      for (const auto& projection : projections) projection->prefetch(spikes);
    }
    for (size_t lag = 0; lag < arrived_.size(); ++lag) {
      const int64_t stamp = now - arrived_.size() + lag + 1;
      for (const int64_t neuron : arrived_[lag])
        if (recorded[neuron]) spike_neurons.push_back(neuron), spike_stamps.push_back(stamp);
      for (size_t k = 0; lag and k < rules.size(); ++k) rules[k]->begin_step();
      for (const auto& projection : projections) projection->step(stamp, arrived_[lag], fired_[turn_][lag]);
      triggers.count(stamp, arrived_[lag]);
      arrived_[lag].clear();
    }
    sample(now);
  }

  void reset() {
    for (const auto& projection : projections) projection->reset();  // first: they read their targets' spikes
    for (const auto& population : populations) population->reset();
    triggers.reset();
    ring.clear();
    for (auto& [projection, relay] : relays) relay.ring.clear();
  }

  size_t send_test_event(nest::Node& target, size_t receptor, nest::synindex, bool) override {
    nest::SpikeEvent event;
    event.set_sender(*this);
    return target.handles_test_event(event, receptor);
  }
  size_t handles_test_event(nest::SpikeEvent&, size_t) override { return 0; }

  // The connections into a hub carry their source's number as their weight.
  void handle(nest::SpikeEvent& event) override {
    auto& spikes = arrived_[arrived_.size() > 1 ? event.get_stamp().get_steps() - origin_ - 1 : 0];
    spikes.insert(spikes.end(), event.get_multiplicity(), int64_t(event.get_weight()));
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

  // In NEST's own loop the shortest delay is one step, so each call is one step.
  void update(const nest::Time& origin, const long, const long) override {
    settle(origin.get_steps());
    begin_slice(origin.get_steps(), 1);
    update_pools(0, 1, true);
    const FlushDenormals guard;
    for (PooledNode* node : logged) node->record(origin_);
  }

  int64_t in_trial(int64_t step) const {
    return (step - trial_start) % trial_steps;  // a script may run past the trial's end
  }

  void begin_slice(int64_t origin, int64_t steps) {
    origin_ = origin, turn_ = not turn_;
    arrived_.resize(steps), fired_[turn_].resize(steps);
    for (auto& fired : fired_[turn_]) fired.clear();
    const FlushDenormals guard;
    for (RuleTable* rule : rules) rule->begin_step();
    triggers.decide(origin, in_trial(origin));  // with triggers, each slice is one step
  }

  // How many of the next steps pass before a sample is due or a current changes. An ordinary node is much
  // faster if it takes them all at once.
  int64_t steady_for(int64_t step, int64_t steps) {
    if (steps == 1) return 1;
    steps = std::min(steps, trial_steps - in_trial(step));
    for (const Signal& signal : signals)
      steps = std::min(steps, signal.every - (step - trial_start) % signal.every);
    for (Stage& stage : stages)
      for (Input& input : stage.inputs)
        if (input.kind == kCurrent) steps = std::min(steps, input.steady_for(in_trial(step)));
    return steps;
  }

  // Also plays the inputs of ordinary nodes, which keep them until they are updated.
  void update_pools(int64_t from, int64_t to, bool sends) {
    const FlushDenormals guard;
    for (int64_t lag = from; lag < to; ++lag) {
      const int64_t step = origin_ + lag, step_in_trial = in_trial(step);
      for (auto& [projection, relay] : relays) relay.deliver(step);
      for (auto& [pool, senders, tables, inputs] : stages) {
        for (StaticTable* table : tables) table->deliver(step, ring.at(step));
        for (Input& input : inputs) {
          if (input.kind == kCurrent and lag > from) continue;
          const int64_t time = input.trigger < 0 ? step_in_trial : triggers.active[input.trigger].position;
          if (const int64_t position = input.schedule.position(time); position >= 0)
            input.apply(step, position);
        }
        if (not pool) continue;
        for (const uint32_t lane : pool->update(step)) {
          fired_[turn_][lag].push_back(pool->share.neuron(lane));
          if (not sends) continue;
          nest::SpikeEvent event;
          nest::kernel().event_delivery_manager.send(*senders[lane], event, lag);
        }
      }
    }
  }

  // Takes the samples that are due, and then the currents of the steps before end.
  void sample(int64_t now) {
    const FlushDenormals guard;
    if (not signals.empty())
      for (const auto& population : populations) population->show_currents();
    for (Signal& signal : signals)
      if ((now - trial_start) % signal.every == 0)
        for (const Reader& read : signal.readers) signal.samples.push_back(read());
    for (const auto& population : populations) population->remove_currents();
  }

  int64_t origin_ = 0;                  // of the latest slice
  ByLag arrived_ = ByLag(1);            // from any neuron
  ByLag fired_[2]{ByLag(1), ByLag(1)};  // by this thread's pools; the slices take turns
  bool turn_ = false;
};

}  // namespace nestspec
