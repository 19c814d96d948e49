// Correlated Poisson trains: each target copies each spike of a common train with one probability (Kuhn,
// Aertsen & Rotter 2003). The counts are a function of the keys, the neuron and the step alone.
//
// A count is the inverse of its distribution function at a uniform number: Poisson for the common train,
// which every thread draws alike, and binomial for the copies. Steps without a common spike cost next to
// nothing.
#pragma once
#include <algorithm>
#include <cmath>

#include "kernel/philox.h"
#include "kernel/population.h"

namespace nestspec {

class Correlated {
 public:
  // `probability` lies above 0, and is at most 1.
  Correlated(uint64_t key, uint64_t common_key, double probability, const std::vector<uint32_t>& neurons)
      : key_(key),
        common_key_(common_key),
        probability_(probability),
        stride_(padded(neurons.size())),
        neurons_(neurons.begin(), neurons.end()),
        words_(4 * stride_),
        counts_(neurons.size()) {
    neurons_.resize(stride_);
  }

  // The spikes per step of each target.
  void set_mean(double mean) {
    const double common = mean / probability_;
    if (common == common_mean_) return;
    common_mean_ = common;
    if (common == 0) return;
    common_.tabulate(
        common, INFINITY, [=](double k) { return k * std::log(common) - common - log_factorial(k); },
        [=](double k) { return common / (k + 1); });
  }

  void play(int64_t step, const Targets& targets, LocalPopulation& population) {
    if (common_mean_ == 0) return;
    const auto words = philox_words(common_key_, 0, step, 0);
    const uint32_t spikes = common_.inverse(uniform(words[0], words[1]));
    if (not spikes) return;
    if (probability_ == 1)
      std::ranges::fill(counts_, spikes);
    else
      copy(spikes, step);
    population.add_spikes(step, targets, {counts_.data(), 0});
  }

 private:
  // The distribution function of a count whose variance is at most its mean, as far as it is not 0 or 1.
  class Distribution {
   public:
    // `ratio(k)` is the chance of k + 1 over that of k. The table starts where no chance underflows.
    void tabulate(double mean, double most, auto log_chance, auto ratio) {
      const double reach = 10 * std::sqrt(mean) + 15, last = std::min(mean + reach, most);
      for (least_ = std::max(mean - reach, 0.0); log_chance(least_) < -600;) ++least_;
      sums_.clear();
      double chance = std::exp(log_chance(least_)), sum = 0;
      for (double k = least_; k < last and chance > 0; chance *= ratio(k++)) sums_.push_back(sum += chance);
    }

    uint32_t inverse(double uniform) const {
      if (sums_.empty() or uniform < sums_[0]) return least_;
      return least_ + (std::ranges::upper_bound(sums_, uniform) - sums_.begin());
    }

   private:
    uint32_t least_ = 0;
    std::vector<double> sums_;  // from `least_` on
  };

  static double log_factorial(double k) {
    int sign;
    return lgamma_r(k + 1, &sign);
  }

  static double uniform(uint32_t upper, uint32_t lower) { return upper * 0x1p-32 + (lower >> 11) * 0x1p-53; }

  void copy(uint32_t spikes, int64_t step) {
    if (spikes != copied_) {
      const double n = copied_ = spikes, p = probability_;
      const auto log_chance = [=](double k) {
        return log_factorial(n) - log_factorial(k) - log_factorial(n - k) + k * std::log(p) +
               (n - k) * std::log1p(-p);
      };
      copies_.tabulate(n * p, n, log_chance, [=](double k) { return (n - k) / (k + 1) * p / (1 - p); });
    }
    if (step / 2 != block_) {
      block_ = step / 2;
      for (size_t i = 0; i < counts_.size(); i += kBlock)
        philox(key_, &neurons_[i], block_, &words_[i], stride_);
    }
    const uint32_t* upper = &words_[step % 2 * 2 * stride_];
    for (size_t i = 0; i < counts_.size(); ++i)
      counts_[i] = copies_.inverse(uniform(upper[i], upper[stride_ + i]));
  }

  uint64_t key_, common_key_;
  double probability_, common_mean_ = 0;
  size_t stride_;
  Array<uint32_t> neurons_, words_;  // four words for each neuron: two for each step of a block
  std::vector<uint32_t> counts_;
  Distribution common_, copies_;
  uint32_t copied_ = 0;  // the common spikes for which `copies_` holds
  int64_t block_ = -1;
};

}  // namespace nestspec
