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
        means_(tabulated ? 0 : stride_),
        own_counts_(means_.size()) {
    neurons_.resize(stride_);
  }

  // Spikes per step: one for all neurons, or one each.
  void set_means(std::span<const double> means) {
    if (means_.empty()) return tabulate(means[0]);
    shared_ = means.size() == 1;
    int32_t greatest = 0;  // a float's bits, since compilers vectorise only the maximum of integers
    double* __restrict own = means_.data();
    for (size_t i = 0; i < means.size(); ++i) {
      own[i] = means[i] > 0 ? means[i] : 0.0;  // a formula may be below zero by a rounding error
      greatest = std::max(greatest, std::bit_cast<int32_t>(float(own[i])));
    }
    const float mean = std::min(std::bit_cast<float>(greatest), shared_ ? kGreatestShared : kGreatestOwn);
    terms_ = mean + 3.5f * std::sqrt(mean) + 1.85f;  // which leaves a few counts in a thousand open
  }

  Counts counts(int64_t step) {
    if (step / 8 != block_) draw(step / 8);
    const Counts drawn{&counts_[step % 8 / 2 * stride_], unsigned(step % 2 * 16)};
    if (means_.empty()) return drawn;
    shared_ ? invert_shared(step % 8, drawn) : invert_own(step % 8, drawn);
    return {own_counts_.data(), 0};
  }

 private:
  static constexpr double kUpperRange = 0x1p16;
  // Of means that may change. Above these, `count` does the work.
  static constexpr float kGreatestShared = 90, kGreatestOwn = 16;
  static constexpr size_t kMostTerms = 128;

  static constexpr size_t kWidth = 2 * simd::kNativeLanes;
  using Words = int32_t __attribute__((vector_size(4 * kWidth), may_alias));
  using Floats = float __attribute__((vector_size(4 * kWidth)));
  using Doubles = double __attribute__((vector_size(8 * kWidth), aligned(8), may_alias));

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

  // For one step. `estimate(i, upper, open)` gives the counts from neuron i on, and marks those in doubt.
  void invert_step(uint32_t step_in_block, Counts drawn, auto estimate) {
    for (size_t i = 0; i < size_; i += kWidth) {
      Words open;
      const Words upper = *reinterpret_cast<const Words*>(drawn.words + i) >> drawn.shift & 0xFFFF;
      *reinterpret_cast<Words*>(&own_counts_[i]) = estimate(i, upper, open);
      if (simd::any(reinterpret_cast<simd::NativeMask>(open))) [[unlikely]]
        for (size_t k = 0; k < kWidth; ++k)
          if (open[k]) own_counts_[i + k] = count(step_in_block, i + k, drawn[i + k]);
    }
  }

  void invert_shared(uint32_t step_in_block, Counts drawn) {
    int32_t bounds[kMostTerms];
    const size_t terms = terms_;
    double term = std::exp(-means_[0]), sum = term;
    for (size_t k = 0; k < terms; sum += term) bounds[k] = sum * kUpperRange, term *= means_[0] / ++k;
    invert_step(step_in_block, drawn, [&](size_t, Words upper, Words& open) NESTSPEC_LAMBDA {
      Words count{};
      open = upper >= bounds[terms - 1];
      for (size_t k = 0; k + 1 < terms; ++k) count -= upper > bounds[k], open |= upper == bounds[k];
      return count;
    });
  }

  // In single precision, which misses the distribution function by less than one in 2^16.
  void invert_own(uint32_t step_in_block, Counts drawn) {
    const size_t terms = terms_;
    float reciprocals[kMostTerms];
    for (size_t k = 1; k < terms; ++k) reciprocals[k] = 1.f / k;
    invert_step(step_in_block, drawn, [&](size_t i, Words upper, Words& open) NESTSPEC_LAMBDA {
      const Floats mean = __builtin_convertvector(*reinterpret_cast<const Doubles*>(&means_[i]), Floats);
      // 2^16 exp(-mean) = 2^k exp(f). Adding the shifter leaves the exponent bits of 2^k in the lowest bits.
      constexpr float kShifter = 0x1.8p23f + 127 + 16;
      const Floats shifted = kShifter - mean * std::numbers::log2e_v<float>;
      const Floats f = (kShifter - shifted) * std::numbers::ln2_v<float> - mean;
      Floats term =
          (1 + f * (1 + f * (1.f / 2 + f * (1.f / 6 + f * (1.f / 24 + f * (1.f / 120 + f * (1.f / 720))))))) *
          reinterpret_cast<Floats>(reinterpret_cast<Words>(shifted) << 23);
      // The count is sure where the uniform number is further than the margin from each sum.
      constexpr float kMargin = 1.5f;
      Floats excess = __builtin_convertvector(upper, Floats) + 0.5f - term;
      Words least{}, most{};
      for (size_t k = 1; k < terms; ++k) {
        least -= excess > kMargin, most -= excess > -kMargin;
        excess -= term *= mean * reciprocals[k];
      }
      open = (least != most) | (excess > -kMargin) | (mean > kGreatestOwn);
      return least;
    });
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
    const double mean = means_[shared_ ? 0 : i];
    double term = std::exp(-mean);
    uint32_t k = 0;
    // Rounding may leave the sum short of the largest uniform numbers.
    for (double sum = term; sum <= uniform and term > 0x1p-60 * sum; sum += term) term *= mean / ++k;
    return k;
  }

  uint64_t key_;
  size_t size_, stride_;
  Array<uint32_t> neurons_, counts_;  // counts are (pair of steps, neuron), the earlier in the low half
  std::vector<double> distribution_;  // of the shared mean
  Array<double> means_;               // or else by neuron; only the first if they are `shared_`
  Array<uint32_t> own_counts_;        // of one step, from those
  bool shared_ = false;
  size_t terms_ = 1;  // of the distribution function, with which each step's numbers are compared
  int64_t block_ = -1;
};

}  // namespace nestspec
