// Beginning and finishing a network.
#include "kernel/api/network.h"

namespace nestspec {
namespace {

int64_t destroyed_networks = 0;

}  // namespace

extern "C" {

Error attach(int64_t neurons, int64_t* network) {
  return guarded([&] {
    first_id = kernel().vp_manager.get_num_virtual_processes() + 1, neuron_count = neurons;
    hubs.clear(), ends.clear(), pace = {};
    for (size_t thread = 0; thread < kernel().vp_manager.get_num_threads(); ++thread) {
      hubs.push_back(&dynamic_cast<Hub&>(*kernel().node_manager.get_local_nodes(thread).begin()->get_node()));
      hubs.back()->recorded.resize(neurons);
    }
    hubs[0]->lifeline = std::shared_ptr<void>(nullptr, [](void*) { ++destroyed_networks; });
    *network = destroyed_networks;
  });
}

bool is_attached(int64_t network) { return network == destroyed_networks; }

void release(void* array) { std::free(array); }

Error register_hub(const char* name) {
  return guarded([&] { nest::register_node_model<Hub>(name); });
}

Error register_pooled_node(const char* name) {
  return guarded([&] { nest::register_node_model<PooledNode>(name); });
}

Error register_model(const char* library, const char* name) {
  return guarded([&] { function_of<void(const char*)>(library, "nestspec_register")(name); });
}

Error finish_network(Integers recorded, bool by_nest) {
  return guarded([&] {
    require_neurons(view(recorded));
    kernel().node_manager.update_thread_local_node_data();
    kernel().connection_manager.set_connections_have_changed();
    const auto relay = kernel().model_manager.get_synapse_model_id("static_synapse");
    on_threads([&](Hub& hub) {
      hub.allocate_ring();
      for (const int64_t neuron : view(recorded))
        hub.recorded[neuron] = hub.population_of(neuron).share.holds(neuron);
      std::vector<bool> wanted = hub.recorded;
      for (size_t p = 0; p < hub.projections.size(); ++p) {
        const auto& sources = ends[p].pre.neurons;
        for (size_t k = 0; k < sources.size(); ++k)
          if (hub.projections[p]->listens_to(k)) wanted[sources[k]] = true;
        const auto* rule = dynamic_cast<const RuleTable*>(hub.projections[p].get());
        if (rule and rule->modulator)
          for (const int64_t neuron : rule->modulator->neurons.neurons) wanted[neuron] = true;
        if (rule and rule->relayed)
          for (const int64_t neuron : ends[p].post.neurons)
            if (hub.population_of(neuron).share.holds(neuron)) wanted[neuron] = true;
      }
      for (const SpikeCounter& counter : hub.triggers.counters)
        for (const int64_t neuron : counter.neurons.neurons) wanted[neuron] = true;
      const Dictionary none;
      const auto connect = [&](size_t source, double weight) {
        kernel().connection_manager.connect(source, &hub, hub.get_thread(), relay, none, dt(), weight);
      };
      connect(hub.get_node_id(), 0);  // carries nothing, and holds NEST's shortest delay at one step
      for (int64_t neuron = 0; neuron < neuron_count; ++neuron)
        if (wanted[neuron]) connect(first_id + neuron, neuron);
    });
    std::vector<long> slices(kernel().mpi_manager.get_num_processes(), pace.slice);  // by rank
    if (slices.size() > 1) kernel().mpi_manager.communicate(slices);
    pace = {std::ranges::min(slices), by_nest, connections_on_rank()};
  });
}

}  // extern "C"
}  // namespace nestspec
