// Adding populations, and reading and writing their variables.
#include "kernel/api/network.h"

namespace nestspec {
namespace {

Share share_of(const Hub& hub, int64_t first, int64_t size) {
  const int64_t step = kernel().vp_manager.get_num_virtual_processes();
  const int64_t skip = (hub.get_vp() + step - kernel().vp_manager.node_id_to_vp(first_id + first)) % step;
  return {first, size, first + skip, step, size_t((size - skip + step - 1) / step)};
}

std::vector<nest::Node*> nodes_of(const Hub& hub, const Share& share) {
  std::vector<nest::Node*> nodes;
  for (size_t lane = 0; lane < share.size; ++lane)
    nodes.push_back(kernel().node_manager.get_node_or_proxy(first_id + share.neuron(lane), hub.get_thread()));
  return nodes;
}

}  // namespace

extern "C" {

Error add_node_population(int64_t first, int64_t size, const char* library, const char* model) {
  return guarded([&] {
    const NodeAccess* access = function_of<const NodeAccess*(const char*)>(library, "nestspec_neuron")(model);
    if (not access) throw std::runtime_error(std::string("the library has no model ") + model);
    on_threads([&](Hub& hub) {
      const Share share = share_of(hub, first, size);
      auto nodes = std::make_unique<NodePopulation>(share, nodes_of(hub, share), *access);
      hub.ordinary.push_back(nodes.get()), hub.stages.emplace_back();
      hub.populations.push_back(std::move(nodes));
    });
  });
}

Error add_pool(int64_t first, int64_t size, const char* library, Names parameters, Names states,
               Names observables, size_t spike_ports, size_t current_ports) {
  return guarded([&] {
    const auto& model = model_of<NeuronKernel>(library);
    const PoolNames names{strings(parameters), strings(states), strings(observables), spike_ports,
                          current_ports};
    on_threads([&](Hub& hub) {
      const Share share = share_of(hub, first, size);
      auto pool = std::make_unique<Pool>(share, model, names, hub.ring, hub.ring.stride, dt());
      hub.ring.stride += spike_ports * pool->stride;
      const auto nodes = nodes_of(hub, share);
      for (size_t lane = 0; lane < share.size; ++lane)
        dynamic_cast<PooledNode&>(*nodes[lane]).bind(*pool, lane, hub.logged);
      hub.stages.push_back({pool.get(), nodes});
      hub.populations.push_back(std::move(pool));
    });
  });
}

Error read_variable(size_t population, const char* variable, Reals* values) {
  return guarded([&] {
    std::vector<double> all(hubs.at(0)->populations.at(population)->share.population_size, NAN);
    for (Hub* hub : hubs) {
      LocalPopulation& local = *hub->populations[population];
      for (size_t lane = 0; lane < local.share.size; ++lane)
        all[local.share.neuron(lane) - local.share.population_first] = local.reader(variable, lane)();
    }
    *values = {all.size(), hand_over<double>(all)};
  });
}

Error write_pool(size_t population, const char* variable, NeuronValues values) {
  return guarded([&] {
    const std::span indices(values.index, values.size);
    require_indices(population, indices);
    for (Hub* hub : hubs) {
      Pool& pool = dynamic_cast<Pool&>(*hub->populations[population]);
      double* lanes = pool.to_change(variable);
      if (not lanes) throw std::runtime_error(std::string("the model has no variable ") + variable);
      for_local(pool.share, indices, [&](size_t k, size_t lane) { lanes[lane] = values.value[k]; });
    }
  });
}

}  // extern "C"
}  // namespace nestspec
