// Poisson spike counts as a function of key, neuron and step alone.
//
// Philox4x32-10 (Salmon et al. 2011) maps (neuron, step / 4) to four uniform numbers, one for each of four
// steps. The inverse of the Poisson distribution function turns each into a count.
#pragma once
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "Random123/philox.h"
#include "kernel/array.h"

namespace nestspec {

class Poisson {
 public:
  // `means` are spikes per step: one for all neurons, or one each.
  Poisson(uint64_t key, const std::vector<uint32_t>& neurons, const std::vector<double>& means, bool shared_mean)
      : key_{{uint32_t(key), uint32_t(key >> 32)}},
        size_(neurons.size()),
        stride_(padded(size_)),
        neurons_(neurons.begin(), neurons.end()),
        counts_(4 * stride_) {
    neurons_.resize(stride_);
    if (shared_mean)
      tabulate(means.at(0));
    else
      for (const double mean : means) means_.push_back({mean, std::exp(-mean)});
  }

  const uint32_t* counts(int64_t step) {
    if (step / 4 != drawn_) draw(drawn_ = step / 4);
    return &counts_[step % 4 * stride_];
  }

 private:
  static constexpr double kRange = 0x1p32;

  // A count is the number of thresholds that the uniform number exceeds.
  void tabulate(double mean) {
    double sum = 0;
    for (double k = 0; mean > 0 and sum * kRange < kRange - 1 and k < mean + 10 * std::sqrt(mean) + 10; ++k) {
      int sign;
      sum += std::exp(k * std::log(mean) - mean - lgamma_r(k + 1, &sign));
      thresholds_.push_back(std::clamp(std::round(sum * kRange) - 1, 0.0, kRange - 1));
    }
    thresholds_.resize(std::max<size_t>(thresholds_.size() + 1, 16), UINT32_MAX);
  }

  void draw(int64_t block) {
    uint32_t* __restrict out = counts_.data();
    const uint32_t* __restrict neurons = neurons_.data();
    const size_t stride = stride_;
    const auto key = key_;
#pragma omp simd
    for (size_t i = 0; i < stride; ++i) {
      const auto words = r123::Philox4x32()({{neurons[i], uint32_t(block), uint32_t(block >> 32), 0}}, key);
      for (size_t k = 0; k < 4; ++k) out[k * stride + i] = words.v[k];
    }
    constexpr uint32_t kMost = 0.995 * kRange;  // the share of draws that the SIMD comparisons should settle
    if (thresholds_.empty())
      invert_each();
    else if (thresholds_[3] > kMost)
      invert<4>();
    else if (thresholds_[7] > kMost)
      invert<8>();
    else
      invert<16>();
  }

  template <size_t kTerms>
  void invert() {
    uint32_t first[kTerms];
    std::copy_n(thresholds_.begin(), kTerms, first);
    for (uint32_t *block = counts_.data(), *end = block + counts_.size(); block < end; block += kBlock) {
      uint32_t beyond = 0;
#pragma omp simd reduction(| : beyond)
      for (size_t i = 0; i < kBlock; ++i) beyond |= block[i] > first[kTerms - 1];
      if (beyond) {
        for (size_t i = 0; i < kBlock; ++i)
          block[i] = std::ranges::lower_bound(thresholds_, block[i]) - thresholds_.begin();
        continue;
      }
#pragma omp simd
      for (size_t i = 0; i < kBlock; ++i) {
        uint32_t count = 0;
        for (size_t k = 0; k + 1 < kTerms; ++k) count += block[i] > first[k];
        block[i] = count;
      }
    }
  }

  void invert_each() {
    for (size_t word = 0; word < 4; ++word)
      for (size_t i = 0; i < size_; ++i) {
        uint32_t& slot = counts_[word * stride_ + i];
        const double uniform = (slot + 0.5) / kRange;
        auto [mean, term] = means_[i];
        slot = 0;
        for (double sum = term; uniform > sum; sum += term) term *= mean / ++slot;
      }
  }

  struct Mean {
    double mean, chance_of_none;
  };

  philox4x32_key_t key_;
  size_t size_, stride_;
  Array<uint32_t> neurons_, counts_;  // counts are (step modulo 4, neuron)
  std::vector<uint32_t> thresholds_;
  std::vector<Mean> means_;
  int64_t drawn_ = -1;
};

}  // namespace nestspec
