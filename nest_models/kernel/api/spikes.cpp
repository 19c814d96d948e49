// Giving each target of an input spikes of its own.
#include <ranges>

#include "kernel/api/network.h"

namespace nestspec {
namespace {

// Null if the input has no target on this thread.
Input* input_with(Hub& hub, size_t population, uint64_t key) {
  auto& inputs = hub.stages.at(population).inputs;
  const auto found = std::ranges::find(inputs | std::views::reverse, key, &Input::key);  // mostly the latest
  return found == inputs.rend() ? nullptr : &*found;
}

// Of its targets on this thread, within their population.
std::vector<uint32_t> indices_of(const Input& input) {
  const Share& share = input.population->share;
  std::vector<uint32_t> indices;
  for (const uint32_t lane : input.targets.lanes)
    indices.push_back(share.neuron(lane) - share.population_first);
  return indices;
}

}  // namespace

extern "C" {

Error give_spikes(size_t population, uint64_t key, GivenSpikes spikes) {
  return guarded([&] {
    require_indices(population, {spikes.index, spikes.size});
    require(spikes.size <= UINT32_MAX and std::is_sorted(spikes.stamp, spikes.stamp + spikes.size),
            "the spikes must be in the order of time, and fewer than 2^32");
    for (Hub* hub : hubs) {
      Input* input = input_with(*hub, population, key);
      if (not input) continue;
      require(input->kind == kSpikes, "only an input of spikes can be given spikes");
      const auto indices = indices_of(*input);
      const int64_t first = indices.front(), last = indices.back();
      std::vector<int32_t> targets(last - first + 1, -1);  // by index
      for (size_t k = 0; k < indices.size(); ++k) targets[indices[k] - first] = k;
      SpikeTrains& trains = input->trains.emplace();
      for (size_t k = 0; k < spikes.size; ++k)
        if (const int64_t index = spikes.index[k];
            first <= index and index <= last and targets[index - first] >= 0)
          trains.add(targets[index - first], spikes.stamp[k]);
    }
  });
}

Error correlate_spikes(size_t population, uint64_t key, uint64_t common_key, double probability) {
  return guarded([&] {
    require(probability >= 1e-6 and probability <= 1, "the probability must lie from 1e-6 to 1");
    for (Hub* hub : hubs)
      if (Input* input = input_with(*hub, population, key)) {
        require(input->kind == kPoisson and input->frames.width <= 1,
                "a common train needs one Poisson rate");
        input->correlated.emplace(key, common_key, probability, indices_of(*input));
        input->poisson.reset();
      }
  });
}

}  // extern "C"
}  // namespace nestspec
