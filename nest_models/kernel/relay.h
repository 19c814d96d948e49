// Passes what one table delivers on to its targets: to several receptors, and to ordinary nodes too.
//
// The table adds to the relay's own ring, which has a column for each neuron of the targets' populations.
#pragma once
#include <cmath>
#include <map>

#include "kernel/input_store.h"
#include "kernel/population.h"
#include "kernel/static_table.h"

namespace nestspec {

class Relay {
 public:
  InputStore ring;
  StaticTable* static_table = nullptr;  // which delivers only when it is asked to

  // Before the table is built. `factor` has the sign that the port expects.
  void add_outlet(LocalPopulation& population, size_t receptor_type, double factor) {
    if (not population.share.size) return;
    const auto [entry, is_new] =
        groups_.try_emplace(population.share.population_first, &population, ring.stride);
    if (is_new) ring.stride += padded(population.share.size);
    entry->second.outlets.push_back({population.spike_port(receptor_type), factor});
    once_.resize(std::max(once_.size(), population.share.size), 1);
  }

  uint32_t column(int64_t neuron) const {
    const Group& group = std::prev(groups_.upper_bound(neuron))->second;
    return group.first_column + group.population->share.lane(neuron);
  }

  // Call before the targets take this step.
  void deliver(int64_t step) {
    if (groups_.empty()) return;
    double* const row = ring.at(step);
    if (static_table) static_table->deliver(step, row);
    for (const auto& [first_neuron, group] : groups_) {
      double* const sums = row + group.first_column;
      const size_t size = group.population->share.size;
      auto& lanes = reached_.lanes;
      lanes.resize(size);
      size_t count = 0;
      for (size_t lane = 0; lane < size; ++lane) lanes[count] = lane, count += is_input(sums[lane]);
      if (not count) continue;
      lanes.resize(count), reached_.amounts.resize(count);
      for (const auto [port, factor] : group.outlets) {
        for (size_t k = 0; k < count; ++k) reached_.amounts[k] = factor * sums[lanes[k]] + 0.0;
        reached_.port = port;
        group.population->add_spikes(step, reached_, {once_.data(), 0});
      }
      std::fill_n(sums, size, simd::kNoInput);
    }
  }

  // The inputs that are on their way, as the steps ahead and the sum of each. The ring's depth is no part of
  // that, since it differs between threads.
  void archive(Archive& archive, int64_t now) {
    if (archive.loading()) ring.clear();
    for (const auto& [first_neuron, group] : groups_)
      for (size_t lane = 0; lane < group.population->share.size; ++lane) {
        const size_t column = group.first_column + lane;
        std::vector<std::array<double, 2>> due;
        for (size_t ahead = 0; ahead <= ring.mask; ++ahead)
          if (const double sum = ring.at(now + ahead)[column]; is_input(sum))
            due.push_back({double(ahead), sum});
        archive.seek(group.population->share.neuron(lane)), archive(due);
        for (const auto [ahead, sum] : due) ring.at(now + int64_t(ahead))[column] = sum;
      }
  }

 private:
  struct Outlet {
    size_t port;
    double factor;
  };

  // This thread's neurons of one population.
  struct Group {
    Group(LocalPopulation* population, size_t first_column)
        : population(population), first_column(first_column) {}

    LocalPopulation* population;
    size_t first_column;
    std::vector<Outlet> outlets;
  };

  static bool is_input(double sum) {
    return std::bit_cast<uint64_t>(sum) != std::bit_cast<uint64_t>(simd::kNoInput);
  }

  std::map<int64_t, Group> groups_;  // by the population's first neuron
  Targets reached_{};
  std::vector<uint32_t> once_;  // a count of 1 for each target
};

}  // namespace nestspec
