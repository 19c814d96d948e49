// The functions that Python calls through ctypes; backends/nest/kernel.py is their other side.
//
// Integers are 64 bits wide, and a list of names is one string with a name per line. Each function returns
// an error message, or null. Results wait in `results` until Python takes them.
#include <omp.h>

#include <sstream>

#include "connection_manager_impl.h"
#include "event_delivery_manager_impl.h"
#include "kernel/connections.h"
#include "kernel/hub.h"
#include "kernel/node_cells.h"
#include "kernel/static_table.h"
#include "nest_impl.h"
#include "standard/builtin_synapses.h"
#include "vp_manager_impl.h"

namespace nestspec {
namespace {

using Int = int64_t;
using nest::kernel;

std::vector<Hub*> hubs;  // by thread
std::deque<Selection> selections;
std::vector<std::vector<double>> results;
Int first_id;  // the node of neuron 0
Int neurons;
Int network = 0;  // counts those that NEST has destroyed

template <class Body>
const char* guarded(Body body) {
  static std::string message;
  try {
    body();
    return nullptr;
  } catch (const std::bad_alloc&) {
    message = "out of memory";
  } catch (const std::exception& error) {
    message = error.what();
  }
  return message.c_str();
}

// On each hub's own thread, as NEST's connection tables require.
template <class Body>
void on_threads(Body body) {
  std::vector<std::exception_ptr> errors(hubs.size());
#pragma omp parallel num_threads(hubs.size())
  try {
    body(*hubs[omp_get_thread_num()]);
  } catch (...) {
    errors[omp_get_thread_num()] = std::current_exception();
  }
  for (const auto& error : errors)
    if (error) std::rethrow_exception(error);
}

std::vector<std::string> split(const char* text) {
  std::vector<std::string> names;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) names.push_back(line);
  return names;
}

double dt() { return nest::Time::get_resolution().get_ms(); }

Share share_of(const Hub& hub, Int first, Int size) {
  const Int step = kernel().vp_manager.get_num_virtual_processes();
  const Int skip = (hub.get_vp() + step - kernel().vp_manager.node_id_to_vp(first_id + first)) % step;
  return {first, size, first + skip, step, size_t((size - skip + step - 1) / step)};
}

std::vector<nest::Node*> nodes_of(const Hub& hub, const Share& share) {
  std::vector<nest::Node*> nodes;
  for (size_t lane = 0; lane < share.size; ++lane)
    nodes.push_back(kernel().node_manager.get_node_or_proxy(first_id + share.neuron(lane), hub.get_thread()));
  return nodes;
}

// Completes the last step: after this, no spike waits in NEST's exchange buffers.
void settle() {
  if (hubs[0]->settled == kernel_step()) return;
  on_threads([](Hub& hub) {
    deliver_last_spikes(hub.get_thread());
    hub.settle(kernel_step());
  });
  forget_last_spikes();
}

// Results: the projection's number.
template <class Make>
void add_projection(const Int* pre, Int pre_size, const Int* post, Int post_size, Make make) {
  const Selection& sources = selections.emplace_back(std::span(pre, pre_size));
  const Selection& targets = selections.emplace_back(std::span(post, post_size));
  for (Hub* hub : hubs) hub->projections.emplace_back(make(*hub, sources, targets));
  results = {{double(hubs[0]->projections.size() - 1)}};
}

// `ports` has the receptor type on each population that the projection ends on.
uint32_t column_of(Hub& hub, const std::vector<Int>& ports, Int neuron) {
  auto& pool = static_cast<Pool&>(hub.population_of(neuron));
  const auto found = std::ranges::find(hub.populations, &pool, &std::unique_ptr<Cells>::get);
  return pool.column(pool.spike_port(ports[found - hub.populations.begin()]), pool.share.lane(neuron));
}

enum Part { kPopulation, kProjection, kTriggers };

void archive_part(Hub& hub, Int part, Int index, Archive& archive) {
  const bool shared = archive.loading() or &hub == hubs[0];  // what all threads hold alike is saved once
  if (part == kPopulation)
    hub.populations[index]->archive(archive, kernel_step());
  else if (part == kProjection)
    hub.projections[index]->archive(archive, kernel_step(), shared);
  else if (shared)
    hub.triggers.archive(archive);
}

}  // namespace

extern "C" {

Int result_size(Int k) { return results[k].size(); }

void take_result(Int k, double* to) {
  std::ranges::copy(results[k], to);
  std::vector<double>().swap(results[k]);
}

bool is_attached(Int number) { return number == network; }

const void* builtin_synapse(const char* name) { return builtin_synapse_access(name); }

// Building

const char* register_hub(const char* name) {
  return guarded([&] { nest::register_node_model<Hub>(name); });
}

const char* register_pooled_node(const char* name) {
  return guarded([&] { nest::register_node_model<PooledNode>(name); });
}

// The hubs must be NEST's first nodes, and the network's neurons the next. Results: the network's number.
const char* attach(Int neuron_count) {
  return guarded([&] {
    const Int processes = kernel().vp_manager.get_num_virtual_processes();
    first_id = processes + 1, neurons = neuron_count;
    hubs.clear(), selections.clear();
    for (size_t thread = 0; thread < kernel().vp_manager.get_num_threads(); ++thread) {
      hubs.push_back(&dynamic_cast<Hub&>(*kernel().node_manager.get_local_nodes(thread).begin()->get_node()));
      hubs.back()->recorded.resize(neurons);
    }
    hubs[0]->lifeline = std::shared_ptr<void>(nullptr, [](void*) { ++network; });
    results = {{double(network)}};
  });
}

const char* add_nodes(Int first, Int size, const NodeAccess* access) {
  return guarded([&] {
    on_threads([&](Hub& hub) {
      const Share share = share_of(hub, first, size);
      hub.populations.push_back(std::make_unique<NodeCells>(share, nodes_of(hub, share), *access));
    });
  });
}

const char* add_pool(Int first, Int size, const NeuronKernel* model, const char* parameters,
                     const char* states, const char* observables, Int spike_ports, Int current_ports) {
  return guarded([&] {
    const PoolNames names{split(parameters), split(states), split(observables), size_t(spike_ports),
                          size_t(current_ports)};
    on_threads([&](Hub& hub) {
      const Share share = share_of(hub, first, size);
      auto pool = std::make_unique<Pool>(share, *model, names, hub.ring, hub.ring.stride, dt());
      hub.ring.stride += spike_ports * pool->stride;
      const auto nodes = nodes_of(hub, share);
      for (size_t lane = 0; lane < share.size; ++lane)
        dynamic_cast<PooledNode&>(*nodes[lane]).bind(*pool, lane, hub.logged);
      hub.pools.push_back({pool.get(), nodes});
      hub.populations.push_back(std::move(pool));
    });
  });
}

const char* add_connections(const Int* pre, Int pre_size, const Int* post, Int post_size,
                            const ConnectionAccess* access, const char* model, double sign) {
  return guarded([&] {
    kernel().node_manager.update_thread_local_node_data();
    kernel().connection_manager.set_connections_have_changed();
    const auto id = kernel().model_manager.get_synapse_model_id(model);
    add_projection(pre, pre_size, post, post_size, [&](Hub& hub, auto& sources, auto& targets) {
      return new Connections(sources, targets, *access, id, hub.get_thread(), first_id, sign);
    });
  });
}

const char* add_static_table(const Int* pre, Int pre_size, const Int* post, Int post_size, const Int* ports,
                             double sign) {
  return guarded([&] {
    add_projection(pre, pre_size, post, post_size, [&](Hub& hub, auto& sources, auto& targets) {
      const auto column = [&hub, ports = std::vector(ports, ports + hub.populations.size())](Int neuron) {
        return column_of(hub, ports, neuron);
      };
      return new StaticTable(sources, targets, hub.ring, column, sign);
    });
  });
}

// The arguments from `every` on are those of Normalization.
const char* add_rule_table(const Int* pre, Int pre_size, const Int* post, Int post_size, const Int* ports,
                           const RuleKernel* rule, const char* watched, Int every, Int mode, Int incoming,
                           Int outgoing, double limit, double gain) {
  return guarded([&] {
    const auto variables = split(watched);
    const auto sums = outgoing ? std::make_shared<OutgoingSums>(pre_size, hubs.size()) : nullptr;
    add_projection(pre, pre_size, post, post_size, [&](Hub& hub, auto& sources, auto& targets) {
      const auto target_of = [&hub, variables,
                              ports = std::vector(ports, ports + hub.populations.size())](Int neuron) {
        const auto& pool = static_cast<Pool&>(hub.population_of(neuron));
        RuleTable::Target target{column_of(hub, ports, neuron), {}};
        for (const auto& name : variables)
          target.variables.push_back(pool.find(name) + pool.share.lane(neuron));
        return target;
      };
      const Normalization normalization{
          every, Normalization::Mode(mode), incoming != 0, sums, hub.get_thread(), limit, gain};
      return hub.rules.emplace_back(
          new RuleTable(sources, targets, hub.ring, target_of, *rule, variables.size(), normalization, dt()));
    });
  });
}

// Adds to the projection made last.
const char* add_synapses(Int size, const Int* pre, const Int* post, const double* weight, const Int* delay) {
  return guarded([&] {
    const auto& targets = selections.back().neurons;
    on_threads([&](Hub& hub) {
      for (Int start = 0, stop; start < size; start = stop) {
        stop = std::upper_bound(post + start, post + size, post[start]) - post;
        if (kernel().vp_manager.node_id_to_vp(first_id + targets[post[start]]) == hub.get_vp())
          hub.projections.back()->add(
              {size_t(stop - start), pre + start, post + start, weight + start, delay + start});
      }
    });
  });
}

const char* finish_projection() {
  return guarded([] { on_threads([](Hub& hub) { hub.projections.back()->finish(); }); });
}

const char* add_probe(Int population, const char* variable, const Int* indices, Int size, Int every) {
  return guarded([&] {
    for (Hub* hub : hubs) {
      Cells& cells = *hub->populations[population];
      Hub::Probe& probe = hub->probes.emplace_back(Hub::Probe{every, {}, {}, {}});
      for (Int k = 0; k < size; ++k)
        if (const Int neuron = cells.share.population_first + indices[k]; cells.share.holds(neuron)) {
          probe.columns.push_back(k);
          probe.readers.push_back(cells.reader(variable, cells.share.lane(neuron)));
        }
    }
  });
}

// `groups` numbers the group of each neuron, from 0.
const char* add_watch(const Int* watched, const Int* groups, Int size, Int window) {
  return guarded([&] {
    for (Hub* hub : hubs) hub->triggers.watches.emplace_back(std::span(watched, size), groups, window);
  });
}

// Connects each hub to the neurons whose spikes it needs.
const char* finish_network(const Int* recorded, Int size) {
  return guarded([&] {
    kernel().node_manager.update_thread_local_node_data();
    kernel().connection_manager.set_connections_have_changed();
    const auto relay = kernel().model_manager.get_synapse_model_id("static_synapse");
    on_threads([&](Hub& hub) {
      hub.allocate_ring();
      for (const Int neuron : std::span(recorded, size))
        hub.recorded[neuron] = hub.population_of(neuron).share.holds(neuron);
      std::vector<bool> wanted = hub.recorded;
      for (size_t p = 0; p < hub.projections.size(); ++p) {
        const auto& sources = selections[2 * p].neurons;
        for (size_t k = 0; k < sources.size(); ++k)
          if (hub.projections[p]->listens_to(k)) wanted[sources[k]] = true;
      }
      for (const Watch& watch : hub.triggers.watches)
        for (const Int neuron : watch.neurons.neurons) wanted[neuron] = true;
      const Dictionary none;
      const auto connect = [&](size_t source, double weight) {
        kernel().connection_manager.connect(source, &hub, hub.get_thread(), relay, none, dt(), weight);
        ++hub.relays;
      };
      connect(hub.get_node_id(), 0);  // carries nothing, and holds NEST's shortest delay at one step
      for (Int neuron = 0; neuron < neurons; ++neuron)
        if (wanted[neuron]) connect(first_id + neuron, neuron);
    });
  });
}

// Inputs

const char* clear_drives() {
  return guarded([] {
    for (Hub* hub : hubs) hub->drives.clear(), hub->triggers.active.clear();
  });
}

const char* add_trigger(Int watch, Int fewest, Int most, const Int* armed, Int armed_size, Int length) {
  return guarded([&] {
    for (Hub* hub : hubs)
      hub->triggers.active.push_back({size_t(watch), fewest, most, Schedule(armed, armed_size), length});
  });
}

// `indices` ascend, and `weights` are theirs. `values` to `every` are those of Frames, for all of them.
const char* add_drive(Int kind, Int population, Int port, const Int* indices, Int size, const double* weights,
                      const double* values, Int frames, Int width, Int every, uint64_t key, Int trigger,
                      const Int* schedule, Int schedule_size, const Int* stamps, Int stamp_count) {
  return guarded([&] {
    for (Hub* hub : hubs) {
      Cells& cells = *hub->populations[population];
      Drive drive{Schedule(schedule, schedule_size), trigger, Drive::Kind(kind), &cells};
      drive.stamps.assign(stamps, stamps + stamp_count);
      Targets& targets = drive.targets;
      std::vector<uint32_t> own_indices, columns;
      for (Int k = 0; k < size; ++k)
        if (const Int neuron = cells.share.population_first + indices[k]; cells.share.holds(neuron)) {
          targets.lanes.push_back(cells.share.lane(neuron));
          targets.amounts.push_back(weights[k] + 0.0);
          own_indices.push_back(indices[k]);
          columns.push_back(k);
        }
      if (targets.lanes.empty()) continue;
      if (width == 1) columns = {0};
      drive.frames = {{}, columns.size(), every};
      for (Int frame = 0; frame < frames; ++frame)
        for (const uint32_t column : columns)
          drive.frames.values.push_back(values[frame * width + column] + 0.0);
      targets.port = kind == Drive::kCurrent ? port : cells.spike_port(port);
      targets.consecutive = targets.lanes.back() - targets.lanes.front() + 1 == targets.lanes.size();
      targets.uniform = std::ranges::min(targets.amounts) == std::ranges::max(targets.amounts);
      if (kind == Drive::kPoisson) drive.poisson.emplace(key, own_indices, width == 1 and not every);
      hub->drives.push_back(std::move(drive));
    }
  });
}

const char* start_trial(Int start, Int steps) {
  return guarded([&] {
    settle();
    for (Hub* hub : hubs) hub->trial_start = start, hub->trial_steps = steps;
  });
}

// Running

// As nest.Simulate does.
const char* advance(Int steps) {
  return guarded([&] {
    auto& simulation = kernel().simulation_manager;
    kernel().prepare();
    if (steps) {
      std::deque<OnlyFirstNode> shortcuts;
      for (Hub* hub : hubs)
        if (hub->pools.size() == hub->populations.size() and
            kernel().node_manager.size() + 1 == size_t(first_id + neurons) and
            connection_count(hub->get_thread()) == hub->relays)
          shortcuts.emplace_back(hub->get_thread());
      simulation.run(nest::Time::step(steps));
    }
    settle();  // the last samples are taken while their step's currents are still on
    kernel().cleanup();
  });
}

const char* settle_step() { return guarded(settle); }

// Results: the clock.
const char* read_step() {
  return guarded([] { results = {{double(kernel_step())}}; });
}

// Results: neurons and stamps of the spikes; neurons whose state is NaN; the triggers' onsets; then, for
// each probe and thread, its columns and its samples.
const char* take_activity() {
  return guarded([] {
    settle();
    results.assign(4, {});
    for (Hub* hub : hubs) {
      results[3] = std::exchange(hub->triggers.onsets, {});  // the same on each
      results[0].insert(results[0].end(), hub->spike_neurons.begin(), hub->spike_neurons.end());
      results[1].insert(results[1].end(), hub->spike_stamps.begin(), hub->spike_stamps.end());
      hub->spike_neurons.clear(), hub->spike_stamps.clear();
      for (const auto& cells : hub->populations)
        if (const Int neuron = cells->first_not_a_number(); neuron >= 0) results[2].push_back(neuron);
    }
    for (size_t k = 0; k < hubs[0]->probes.size(); ++k)
      for (Hub* hub : hubs) {
        results.push_back(hub->probes[k].columns);
        results.push_back(std::exchange(hub->probes[k].samples, {}));
      }
  });
}

const char* reset_state() {
  return guarded([] {
    settle();
    on_threads([](Hub& hub) { hub.reset(); });
  });
}

// Of any recordable variable, and of a pool's parameters. Other ranks' neurons are left as they are.
const char* read_variable(Int population, const char* variable, double* values) {
  return guarded([&] {
    for (Hub* hub : hubs) {
      Cells& cells = *hub->populations[population];
      for (size_t lane = 0; lane < cells.share.size; ++lane)
        values[cells.share.neuron(lane) - cells.share.population_first] = cells.reader(variable, lane)();
    }
  });
}

const char* write_pool(Int population, const char* variable, const Int* indices, Int size,
                       const double* values) {
  return guarded([&] {
    for (Hub* hub : hubs) {
      Pool& pool = dynamic_cast<Pool&>(*hub->populations[population]);
      double* lanes = pool.to_change(variable);
      if (not lanes) throw std::runtime_error(std::string("the model has no variable ") + variable);
      for (Int k = 0; k < size; ++k)
        if (const Int neuron = pool.share.population_first + indices[k]; pool.share.holds(neuron))
          lanes[pool.share.lane(neuron)] = values[k];
    }
  });
}

const char* catch_up(Int projection) {
  return guarded([&] {
    settle();
    on_threads([&](Hub& hub) { hub.projections[projection]->catch_up(); });
  });
}

const char* configure_rule(Int projection, const double* parameters, Int size, Int learning) {
  return guarded([&] {
    on_threads(
        [&](Hub& hub) { hub.projections[projection]->configure(std::span(parameters, size), learning); });
  });
}

// Results: the count.
const char* count_synapses(Int projection) {
  return guarded([&] {
    results = {{0.0}};
    for (Hub* hub : hubs) results[0][0] += hub->projections[projection]->size();
  });
}

// Results: pre, post, weight and delay, thread after thread.
const char* read_synapses(Int projection, Int start, Int stop) {
  return guarded([&] {
    settle();
    results.assign(4, {});
    for (Hub* hub : hubs)
      hub->projections[projection]->read(start, stop, [](Int pre, Int post, double weight, Int delay) {
        results[0].push_back(pre), results[1].push_back(post), results[2].push_back(weight),
            results[3].push_back(delay);
      });
  });
}

const char* write_weights(Int projection, Int start, Int stop, const double* weights) {
  return guarded([&] {
    settle();
    for (Hub* hub : hubs) hub->projections[projection]->write(start, stop, weights);
  });
}

// Checkpoints

// Results: values and their owners.
const char* save_part(Int part, Int index) {
  return guarded([&] {
    settle();
    Archive archive;
    for (Hub* hub : hubs) archive_part(*hub, part, index, archive);
    results.resize(2);
    results[0].swap(archive.values), results[1].swap(archive.owners);
  });
}

const char* load_part(Int part, Int index, const double* values, const double* owners, Int size) {
  return guarded([&] {
    on_threads([&](Hub& hub) {
      Archive archive(std::span(values, size), std::span(owners, size));
      archive_part(hub, part, index, archive);
      archive.finish();
    });
  });
}

const char* move_clock(Int step) {
  return guarded([&] {
    set_kernel_step(step);
    for (Hub* hub : hubs) hub->settled = step;
  });
}

}  // extern "C"
}  // namespace nestspec
