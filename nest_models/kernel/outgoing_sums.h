// Each source's sum of weights over all threads and ranks.
//
// A weight is cut into three parts, each on its own fixed grid. Sums of such parts are exact, so their order
// does not matter. That holds for sums below 2^43 and up to 2^26 synapses; a weight counts to 2^-64.
#pragma once
#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "kernel_manager.h"

namespace nestspec {

// One for all threads of a rank.
class OutgoingSums {
 public:
  struct Sum {
    double weight, synapses;
  };

  OutgoingSums(size_t sources, size_t threads)
      : sums_(sources), parts_(threads, std::vector<double>(kColumns * sources)) {}

  // Every thread of every rank must call this at the same point, each with its own synapses.
  const std::vector<Sum>& over(size_t thread, std::span<const uint32_t> source, const double* weights) {
    std::vector<double>& own = parts_[thread];
    std::ranges::fill(own, 0.0);
    for (size_t k = 0; k < source.size(); ++k) {
      double* parts = &own[kColumns * source[k]];
      double rest = weights[k];
      for (size_t grid = 0; grid < kRounders.size(); ++grid) {
        const double part = (rest + kRounders[grid]) - kRounders[grid];
        parts[grid] += part, rest -= part;
      }
      ++parts[kRounders.size()];
    }
#pragma omp barrier
#pragma omp master  // the one thread that may call MPI
    combine();
#pragma omp barrier
    return sums_;
  }

 private:
  // Adding and subtracting these rounds to multiples of 2^-8, 2^-36 and 2^-64.
  static constexpr std::array kRounders{0x1.8p44, 0x1.8p16, 0x1.8p-12};
  static constexpr size_t kColumns = kRounders.size() + 1;  // the last counts synapses

  void combine() {
    std::vector<double>& all = parts_[0];
    for (size_t thread = 1; thread < parts_.size(); ++thread)
      for (size_t k = 0; k < all.size(); ++k) all[k] += parts_[thread][k];
    if (auto& mpi = nest::kernel().mpi_manager; mpi.get_num_processes() > 1)
      mpi.communicate_Allreduce_sum_in_place(all);
    for (size_t source = 0; source < sums_.size(); ++source) {
      const double* parts = &all[kColumns * source];
      sums_[source] = {parts[0] + (parts[1] + parts[2]), parts[3]};
    }
  }

  std::vector<Sum> sums_;
  std::vector<std::vector<double>> parts_;  // by thread: (source, column)
};

}  // namespace nestspec
