// Poisson spike counts as a function of key, neuron and step alone.
//
// A count is the inverse of the Poisson distribution function at a uniform number of 48 bits. Philox maps
// (neuron, step / 8) to the upper 16 bits for eight steps, which nearly always settle the count. The other
// 32 are drawn only when they matter.
#pragma once
#include <algorithm>
#include <cmath>

#include "kernel/population.h"
#include "kernel/philox.h"
#include "vector/simd.h"

namespace nestspec {

class Poisson {
 public:
  // `tabulated` is for a mean that is the same for all neurons, and is set only once.
  Poisson(uint64_t key, const std::vector<uint32_t>& neurons, bool tabulated)
      : key_(key),
        size_(neurons.size()),
        stride_(padded(size_)),
        neurons_(neurons.begin(), neurons.end()),
        counts_(4 * stride_),
        means_(tabulated ? 0 : size_),
        own_counts_(means_.size()) {
    neurons_.resize(stride_);
  }

  // Spikes per step: one for all neurons, or one each.
  void set_means(std::span<const double> means) {
    if (means_.empty()) return tabulate(means[0]);
    for (size_t i = 0; i < size_; ++i)
      means_[i] = i < means.size() ? Mean{means[i], std::exp(-means[i])} : means_[0];
  }

  Counts counts(int64_t step) {
    if (step / 8 != block_) draw(step / 8);
    const Counts drawn{&counts_[step % 8 / 2 * stride_], unsigned(step % 2 * 16)};
    if (means_.empty()) return drawn;
    for (size_t i = 0; i < size_; ++i)
      own_counts_[i] =
          drawn[i] + 1 <= means_[i].chance_of_none * kUpperRange ? 0 : count(step % 8, i, drawn[i]);
    return {own_counts_.data(), 0};
  }

 private:
  static constexpr double kUpperRange = 0x1p16;

  void tabulate(double mean) {
    double sum = 0;
    for (double k = 0; mean > 0 and k < mean + 10 * std::sqrt(mean) + 15; ++k) {
      int sign;
      distribution_.push_back(sum += std::exp(k * std::log(mean) - mean - lgamma_r(k + 1, &sign)));
    }
    distribution_.resize(std::max<size_t>(distribution_.size() + 1, 16), 1.0);
  }

  void draw(int64_t block) {
    block_ = block;
    for (size_t i = 0; i < size_; i += kBlock) philox(key_, &neurons_[i], block, &counts_[i], stride_);
    constexpr double kMost = 0.9995;  // the share of draws that the SIMD comparisons should settle
    if (not means_.empty()) return;   // they may change within the block, so `counts` inverts
    if (distribution_[4] > kMost) {
      invert<5>();
    } else if (distribution_[8] > kMost) {
      invert<9>();
    } else {
      invert<16>();
    }
  }

  template <size_t kTerms>
  void invert() {
    using Halves = int16_t __attribute__((vector_size(8 * simd::kNativeLanes), may_alias));
    constexpr size_t kWords = sizeof(Halves) / sizeof(uint32_t);
    constexpr int16_t kSign = INT16_MIN;  // CPUs compare signed numbers
    Halves bounds[kTerms];
    for (size_t k = 0; k < kTerms; ++k) {
      const int16_t bound = uint16_t(std::min(distribution_[k] * kUpperRange, kUpperRange - 1));
      bounds[k] = (Halves{} + bound) ^ kSign;
    }
    for (size_t word = 0; word < 4; ++word)
      for (size_t i = 0; i < size_; i += kWords) {
        uint32_t* slots = &counts_[word * stride_ + i];
        const Halves upper = *reinterpret_cast<Halves*>(slots) ^ kSign;
        Halves count{}, open = upper >= bounds[kTerms - 1];
        for (size_t k = 0; k + 1 < kTerms; ++k) count -= upper > bounds[k], open |= upper == bounds[k];
        if (simd::any(reinterpret_cast<simd::NativeMask>(open))) [[unlikely]] {
          for (size_t k = 0; k < kWords; ++k)
            slots[k] = open[2 * k] or open[2 * k + 1] ? both_counts(word, i + k, slots[k])
                                                      : count[2 * k] | count[2 * k + 1] << 16;
        } else {
          *reinterpret_cast<Halves*>(slots) = count;
        }
      }
  }

  uint32_t both_counts(size_t word, size_t i, uint32_t uppers) const {
    return count(2 * word, i, uppers & 0xFFFF) | count(2 * word + 1, i, uppers >> 16) << 16;
  }

  uint32_t count(uint32_t step_in_block, size_t i, uint32_t upper) const {
    const uint32_t lowest = inverse(i, upper / kUpperRange);
    if (lowest == inverse(i, (upper + 1 - 0x1p-32) / kUpperRange)) return lowest;
    return inverse(
        i, (upper + philox_words(key_, neurons_[i], block_, 1 + step_in_block)[0] * 0x1p-32) / kUpperRange);
  }

  uint32_t inverse(size_t i, double uniform) const {
    if (not distribution_.empty())
      return std::ranges::partition_point(distribution_, [=](double p) { return p <= uniform; }) -
             distribution_.begin();
    auto [mean, term] = means_[i];
    uint32_t k = 0;
    // Rounding may leave the sum short of the largest uniform numbers.
    for (double sum = term; sum <= uniform and term > 0x1p-60 * sum; sum += term) term *= mean / ++k;
    return k;
  }

  struct Mean {
    double mean, chance_of_none;
  };

  uint64_t key_;
  size_t size_, stride_;
  Array<uint32_t> neurons_, counts_;  // counts are (pair of steps, neuron), the earlier in the low half
  std::vector<double> distribution_;  // of the shared mean
  std::vector<Mean> means_;           // or else by neuron
  std::vector<uint32_t> own_counts_;  // of one step, from those
  int64_t block_ = -1;
};

}  // namespace nestspec
