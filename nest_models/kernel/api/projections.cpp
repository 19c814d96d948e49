// Adding projections, setting their rules, and reading and writing their synapses.
#include "kernel/api/network.h"
#include "kernel/connections.h"
#include "standard/static_connection.h"

namespace nestspec {
namespace {

// Returns the projection's number.
template <class Make>
size_t add_projection(Integers pre, Integers post, Make make) {
  require_neurons(view(pre)), require_neurons(view(post));
  ends.push_back({Selection(view(pre)), Selection(view(post))});
  for (Hub* hub : hubs) hub->projections.emplace_back(make(*hub, ends.back().pre, ends.back().post));
  return ends.size() - 1;
}

const ConnectionAccess& access_to(const char* library, const char* builtin) {
  if (not *library) return kAccess<Builtin<StaticSynapse>>;
  if (not *builtin) return model_of<ConnectionAccess>(library);
  const auto* access =
      function_of<const ConnectionAccess*(const char*)>(library, "nestspec_synapse")(builtin);
  require(access, "nestspec has no access to this synapse model");
  return *access;
}

std::vector<int64_t> by_population(Integers ports) {
  require(ports.size == hubs.at(0)->populations.size(), "there must be a port for each population");
  return {ports.data, ports.data + ports.size};
}

// For the projection that is being added; null if there are no outlets.
Relay* add_relay(Hub& hub, Outlets outlets) {
  if (not outlets.size) return nullptr;
  Relay& relay = hub.relays[hub.projections.size()];
  for (size_t k = 0; k < outlets.size; ++k)
    relay.add_outlet(*hub.populations.at(outlets.population[k]), outlets.port[k], outlets.factor[k]);
  return &relay;
}

RuleTable& rule_table(Hub& hub, size_t projection) {
  auto* table = dynamic_cast<RuleTable*>(hub.projections.at(projection).get());
  require(table, "the projection is no rule's table");
  return *table;
}

// Calls `visit(hub, the target's edges, the number of its first)` for each target, on that target's thread.
template <class Visit>
void for_each_target(size_t projection, Edges edges, Visit visit) {
  const auto& targets = ends.at(projection).post.neurons;
  require(all_below({edges.pre, edges.size}, ends[projection].pre.neurons.size()) and
              all_below({edges.post, edges.size}, targets.size()),
          "a position lies outside the projection");
  on_threads([&](Hub& hub) {
    const int64_t* post = edges.post;
    for (size_t start = 0, stop; start < edges.size; start = stop) {
      stop = std::upper_bound(post + start, post + edges.size, post[start]) - post;
      if (kernel().vp_manager.node_id_to_vp(first_id + targets[post[start]]) == hub.get_vp())
        visit(hub,
              Edges{stop - start, edges.pre + start, post + start, edges.weight + start, edges.delay + start},
              start);
    }
  });
}

uint32_t column_of(Hub& hub, const Relay* relay, const std::vector<int64_t>& ports, int64_t neuron) {
  if (relay) return relay->column(neuron);
  const size_t population = hub.population_number(neuron);
  Pool& pool = *hub.stages[population].pool;
  return pool.column(pool.spike_port(ports[population]), pool.share.lane(neuron));
}

void visit_synapses(size_t projection, int64_t start, int64_t stop, const LocalProjection::Report& report) {
  require(start >= 0 and size_t(stop) <= ends.at(projection).post.neurons.size(),
          "a position lies outside the projection");
  settle();
  for (Hub* hub : hubs) hub->projections[projection]->read(start, stop, report);
}

}  // namespace

extern "C" {

Error add_connections(Integers pre, Integers post, const char* model, const char* builtin,
                      const char* library, double sign, size_t* projection) {
  return guarded([&] {
    const auto& access = access_to(library, builtin);
    kernel().node_manager.update_thread_local_node_data();
    kernel().connection_manager.set_connections_have_changed();
    const auto id = kernel().model_manager.get_synapse_model_id(model);
    *projection = add_projection(pre, post, [&](Hub& hub, auto& sources, auto& targets) {
      return new Connections(sources, targets, access, id, hub.get_thread(), first_id, sign);
    });
  });
}

Error add_static_table(Integers pre, Integers post, Integers ports, Outlets outlets, double sign,
                       size_t* projection) {
  return guarded([&] {
    const auto receptors = by_population(ports);
    *projection = add_projection(pre, post, [&](Hub& hub, auto& sources, auto& targets) {
      Relay* relay = add_relay(hub, outlets);
      const auto column = [&hub, relay, receptors](int64_t neuron) {
        return column_of(hub, relay, receptors, neuron);
      };
      auto* table = new StaticTable(sources, targets, column, sign);
      if (relay) return relay->static_table = table;
      return hub.stages[hub.population_number(table->first_target())].tables.emplace_back(table);
    });
  });
}

Error add_rule_table(Integers pre, Integers post, Integers ports, Outlets outlets, const char* library,
                     Names watched, Integers varied, Normalization normalization, size_t* projection) {
  return guarded([&] {
    const auto& rule = model_of<RuleKernel>(library);
    const auto receptors = by_population(ports);
    const auto variables = strings(watched);
    if (watched.size) pace.slice = 1;  // the rule reads its targets as they are in each step
    const auto outgoing =
        normalization.sums == kIncoming ? nullptr : std::make_shared<OutgoingSums>(pre.size, hubs.size());
    *projection = add_projection(pre, post, [&](Hub& hub, auto& sources, auto& targets) {
      Relay* relay = add_relay(hub, outlets);
      const auto target_of = [&hub, relay, variables, receptors](int64_t neuron) {
        const Pool* pool = hub.stages[hub.population_number(neuron)].pool;
        require(pool or variables.empty(), "a rule cannot read the variables of an ordinary node");
        RuleTable::Target target{column_of(hub, relay, receptors, neuron), {}};
        for (const auto& name : variables)
          target.variables.push_back(pool->find(name) + pool->share.lane(neuron));
        return target;
      };
      const Normalizer::Settings settings{normalization, outgoing, hub.get_thread()};
      auto* table = new RuleTable(sources, targets, relay ? relay->ring : hub.ring, target_of, rule,
                                  variables.size(), settings, view(varied), dt());
      table->relayed = relay;
      return hub.rules.emplace_back(table);
    });
  });
}

Error add_synapses(size_t projection, Edges edges) {
  return guarded([&] {
    for_each_target(projection, edges,
                    [&](Hub& hub, const Edges& own, size_t) { hub.projections[projection]->add(own); });
    if (edges.size) pace.slice = std::min(pace.slice, std::ranges::min(std::span(edges.delay, edges.size)));
  });
}

Error add_parameters(size_t projection, Edges edges, Reals values) {
  return guarded([&] {
    const size_t count = rule_table(*hubs.at(0), projection).varied_count();
    require(values.size == edges.size * count, "each synapse must have a value for each varied parameter");
    for_each_target(projection, edges, [&](Hub& hub, const Edges& own, size_t first) {
      rule_table(hub, projection).add_parameters(own, values.data + first * count);
    });
  });
}

Error add_modulator(size_t projection, Integers neurons, int64_t delay) {
  return guarded([&] {
    require_neurons(view(neurons));
    for (Hub* hub : hubs) rule_table(*hub, projection).modulator.emplace(view(neurons), delay);
  });
}

Error finish_projection(size_t projection) {
  return guarded([&] { on_threads([&](Hub& hub) { hub.projections.at(projection)->finish(); }); });
}

Error catch_up(size_t projection) {
  return guarded([&] {
    settle();
    on_threads([&](Hub& hub) { hub.projections.at(projection)->catch_up(); });
  });
}

Error configure_rule(size_t projection, Reals parameters, bool learning) {
  return guarded([&] {
    on_threads([&](Hub& hub) { hub.projections.at(projection)->configure(view(parameters), learning); });
  });
}

Error count_synapses(size_t projection, size_t* count) {
  return guarded([&] {
    *count = 0;
    for (Hub* hub : hubs) *count += hub->projections.at(projection)->size();
  });
}

Error read_synapses(size_t projection, int64_t start, int64_t stop, Edges* edges) {
  return guarded([&] {
    std::vector<int64_t> pres, posts, delays;
    std::vector<double> weights;
    visit_synapses(projection, start, stop, [&](int64_t pre, int64_t post, double weight, int64_t delay) {
      pres.push_back(pre), posts.push_back(post), weights.push_back(weight), delays.push_back(delay);
    });
    *edges = {.size = pres.size(),
              .pre = hand_over(std::move(pres)),
              .post = hand_over(std::move(posts)),
              .weight = hand_over(std::move(weights)),
              .delay = hand_over(std::move(delays))};
  });
}

Error write_weights(size_t projection, int64_t start, int64_t stop, Reals weights) {
  return guarded([&] {
    size_t count = 0;
    visit_synapses(projection, start, stop, [&](int64_t, int64_t, double, int64_t) { ++count; });
    require(weights.size == count, "there must be a weight for each synapse");
    for (Hub* hub : hubs) hub->projections[projection]->write(start, stop, weights.data);
  });
}

Error sample_synapses(size_t projection, const char* name, size_t number, ChosenSynapses synapses,
                      Reals* values) {
  return guarded([&] {
    const auto& targets = ends.at(projection).post.neurons;
    require(all_below({synapses.pre, synapses.size}, ends[projection].pre.neurons.size()) and
                all_below({synapses.post, synapses.size}, targets.size()),
            "a position lies outside the projection");
    settle();
    std::vector<double> found(synapses.size, NAN);
    for (Hub* hub : hubs) hub->projections[projection]->sample(name, number, synapses, found.data());
    *values = {found.size(), hand_over(std::move(found))};
  });
}

}  // extern "C"
}  // namespace nestspec
