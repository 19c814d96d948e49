// Adding signals, and taking what has been recorded.
#include "kernel/api/network.h"

namespace nestspec {
extern "C" {

Error add_signal(size_t population, const char* variable, Integers indices, int64_t every) {
  return guarded([&] {
    require_indices(population, view(indices));
    require(every > 0, "samples must be at least a step apart");
    for (Hub* hub : hubs) {
      LocalPopulation& local = *hub->populations[population];
      Hub::Signal& signal = hub->signals.emplace_back(Hub::Signal{every, {}, {}, {}});
      for_local(local.share, view(indices), [&](size_t k, size_t lane) {
        signal.columns.push_back(k);
        signal.readers.push_back(local.reader(variable, lane));
      });
    }
  });
}

Error take_activity(Spikes* spikes, Onsets* onsets, Integers* broken) {
  return guarded([&] {
    settle();
    std::vector<int64_t> neurons, stamps, lost;
    Triggers::Log log;
    for (Hub* hub : hubs) {
      log = std::exchange(hub->triggers.onsets, {});  // the same on each
      neurons.insert(neurons.end(), hub->spike_neurons.begin(), hub->spike_neurons.end());
      stamps.insert(stamps.end(), hub->spike_stamps.begin(), hub->spike_stamps.end());
      hub->spike_neurons.clear(), hub->spike_stamps.clear();
      for (const auto& population : hub->populations)
        if (const int64_t neuron = population->first_not_a_number(); neuron >= 0) lost.push_back(neuron);
    }
    *spikes = {.size = neurons.size(),
               .neuron = hand_over(std::move(neurons)),
               .stamp = hand_over(std::move(stamps))};
    *onsets = {.size = log.steps.size(),
               .trigger = hand_over(std::move(log.triggers)),
               .step = hand_over(std::move(log.steps))};
    *broken = {lost.size(), hand_over(std::move(lost))};
  });
}

Error take_samples(size_t signal, Integers* columns, Reals* samples) {
  return guarded([&] {
    settle();
    std::vector<int64_t> positions;
    size_t size = 0;
    for (Hub* hub : hubs) {
      const Hub::Signal& own = hub->signals.at(signal);
      positions.insert(positions.end(), own.columns.begin(), own.columns.end());
      size += own.samples.size();
    }
    std::vector<double> values;
    values.reserve(size);
    for (size_t sample = 0; values.size() < size; ++sample)
      for (Hub* hub : hubs) {
        const Hub::Signal& own = hub->signals[signal];
        const auto row = own.samples.begin() + sample * own.columns.size();
        values.insert(values.end(), row, row + own.columns.size());
      }
    for (Hub* hub : hubs) std::vector<double>().swap(hub->signals[signal].samples);
    *columns = {positions.size(), hand_over(std::move(positions))};
    *samples = {size, hand_over(std::move(values))};
  });
}

}  // extern "C"
}  // namespace nestspec
