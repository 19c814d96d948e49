// Adding inputs, and the triggers that start them.
#include "kernel/api/network.h"

namespace nestspec {
extern "C" {

Error add_spike_counter(Groups groups, int64_t window) {
  return guarded([&] {
    require(groups.size, "a spike counter needs a neuron");
    require_neurons({groups.neuron, groups.size});
    for (Hub* hub : hubs) hub->triggers.counters.emplace_back(groups, window);
  });
}

Error clear_inputs() {
  return guarded([] {
    for (Hub* hub : hubs) {
      for (Hub::Stage& stage : hub->stages) stage.inputs.clear();
      hub->triggers.active.clear();
    }
  });
}

Error add_trigger(size_t spike_counter, int64_t fewest, int64_t most, Timing armed, int64_t length) {
  return guarded([&] {
    require(spike_counter < hubs.at(0)->triggers.counters.size(), "there is no such spike counter");
    for (Hub* hub : hubs)
      hub->triggers.active.push_back({spike_counter, fewest, most, Schedule(armed), length});
  });
}

Error add_input(InputKind kind, size_t population, size_t port, NeuronValues targets, InputFrames frames,
                uint64_t key, int64_t trigger, Timing timing, Integers stamps, InputFormula formula) {
  return guarded([&] {
    const std::span indices(targets.index, targets.size);
    require_indices(population, indices);
    require(frames.width == 1 or (frames.width and frames.width == targets.size),
            "frames must have a column for each target, or one for all");
    require(frames.values.size % frames.width == 0, "the last frame is incomplete");
    require(trigger < std::ssize(hubs[0]->triggers.active), "there is no such trigger");
    require(formula.operands.size == 3 * formula.operators.size and
                formula.numbers.size == formula.operators.size,
            "each operator of a formula needs three operands and a number");
    for (Hub* hub : hubs) {
      LocalPopulation& local = *hub->populations[population];
      Input input{Schedule(timing), trigger, kind, &local, key};
      input.stamps.assign(stamps.data, stamps.data + stamps.size);
      Targets& own = input.targets;
      std::vector<uint32_t> own_indices, columns;
      for_local(local.share, indices, [&](size_t k, size_t lane) {
        own.lanes.push_back(lane);
        own.amounts.push_back(targets.value[k] + 0.0);
        own_indices.push_back(indices[k]);
        columns.push_back(k);
      });
      if (own.lanes.empty()) continue;
      if (frames.width == 1) columns = {0};
      input.frames = {{}, columns.size(), frames.every};
      for (size_t row = 0; row < frames.values.size; row += frames.width)
        for (const uint32_t column : columns)
          input.frames.values.push_back(frames.values.data[row + column] + 0.0);
      own.port = kind == kCurrent ? port : local.spike_port(port);
      own.consecutive = own.lanes.back() - own.lanes.front() + 1 == own.lanes.size();
      own.uniform = std::ranges::min(own.amounts) == std::ranges::max(own.amounts);
      if (formula.operators.size) {
        input.formula = std::make_unique<Formula>(formula, input.frames.values, own_indices, dt());
        input.frames = {{}, 0, input.formula->every()};
      }
      if (kind == kPoisson)
        input.poisson.emplace(key, own_indices, frames.width == 1 and not input.frames.every);
      hub->stages[population].inputs.push_back(std::move(input));
    }
  });
}

Error read_faults(Faults* faults) {
  return guarded([&] {
    std::vector<int64_t> steps, inputs, neurons, positions;
    std::vector<double> values;
    for (Hub* hub : hubs)
      for (const Hub::Stage& stage : hub->stages)
        for (const Input& input : stage.inputs) {
          if (not input.formula or not input.formula->fault) continue;
          const auto [step, position, index, value] = *input.formula->fault;
          steps.push_back(step), inputs.push_back(input.formula->input), positions.push_back(position);
          neurons.push_back(input.population->share.population_first + index), values.push_back(value);
        }
    *faults = {.size = steps.size(),
               .step = hand_over(std::move(steps)),
               .input = hand_over(std::move(inputs)),
               .neuron = hand_over(std::move(neurons)),
               .position = hand_over(std::move(positions)),
               .value = hand_over(std::move(values))};
  });
}

}  // extern "C"
}  // namespace nestspec
