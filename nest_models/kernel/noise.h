// Noise of mean 0 and variance 1, as a function of key, neuron and step alone.
#pragma once
#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "kernel/api.h"
#include "kernel/philox.h"

namespace nestspec {

// Normal numbers by Box and Muller's method. Single precision doubles the speed; they reach 6.66 sd.
class Normals {
 public:
  Normals(uint64_t key, const std::vector<uint32_t>& neurons)
      : key_(key),
        stride_(padded(neurons.size())),
        neurons_(neurons.begin(), neurons.end()),
        values_(4 * stride_) {
    neurons_.resize(stride_);
  }

  // One for each neuron.
  const float* operator[](int64_t counter) {
    if (counter / 4 != block_) draw(counter / 4);
    return &values_[counter % 4 * stride_];
  }

 private:
  void draw(int64_t block) {
    block_ = block;
    constexpr size_t kAtOnce = 8 * kBlock;
    alignas(64) uint32_t words[4][kAtOnce];
    for (size_t first = 0; first < stride_; first += kAtOnce) {
      const size_t count = std::min(kAtOnce, stride_ - first);
      for (size_t i = 0; i < count; i += kBlock)
        philox(key_, &neurons_[first + i], block, &words[0][i], kAtOnce);
      for (size_t k = 0; k < 4; k += 2)
        transform(words[k], words[k + 1], &values_[k * stride_ + first], &values_[(k + 1) * stride_ + first],
                  count);
    }
  }

  // The series are written out, since the C library's functions are not vectorised, and differ between
  // systems.
  static void transform(const uint32_t* radial, const uint32_t* angular, float* __restrict first,
                        float* __restrict second, size_t count) {
    constexpr int32_t kRootOfHalf = 0x3F3504F3;
    for (size_t i = 0; i < count; ++i) {
      // A uniform number is 2^exponent * m, with m near 1, and log m = 2 atanh s.
      const int32_t bits = std::bit_cast<int32_t>((int32_t(radial[i] >> 1) + 0.5f) * 0x1p-31f) - kRootOfHalf;
      const float m = std::bit_cast<float>((bits & 0x7FFFFF) + kRootOfHalf), s = (m - 1) / (m + 1), q = s * s;
      const float radius = std::sqrt(-(bits >> 23) * float(2 * std::numbers::ln2) -
                                     s * (4 + q * (4.f / 3 + q * (4.f / 5 + q * (4.f / 7)))));
      // An angle within a half circle. The lowest bit picks the half.
      const float a = int32_t(angular[i] | 1) * float(std::numbers::pi * 0x1p-32), b = a * a;
      const float sine =
          a * (1 + b * (-1.f / 6 +
                        b * (1.f / 120 + b * (-1.f / 5040 + b * (1.f / 362880 - b * (1.f / 39916800))))));
      const float cosine =
          1 + b * (-1.f / 2 + b * (1.f / 24 + b * (-1.f / 720 + b * (1.f / 40320 - b * (1.f / 3628800)))));
      first[i] = radius * sine;
      second[i] = std::bit_cast<float>(std::bit_cast<uint32_t>(radius * cosine) ^ angular[i] << 31);
    }
  }

  uint64_t key_;
  size_t stride_;
  Array<uint32_t> neurons_;
  Array<float> values_;  // (counter modulo 4, neuron)
  int64_t block_ = -1;
};

// Either each number is held for some steps, or it is an Ornstein-Uhlenbeck process that starts stationary.
//
// That process needs no place in a checkpoint. It forgets its past within a span of 42 time constants, by a
// factor of 2^-60. So at the end of each span its value gives way to that of a copy, which began the span at
// zero. No value then owes anything to more than two spans, which a resumed run goes through again.
class Noise {
 public:
  Noise(uint64_t key, const std::vector<uint32_t>& neurons, const InputNoise& kind)
      : normals_(key, neurons),
        every_(kind.every),
        values_(padded(neurons.size())),
        copies_(kind.tau ? values_.size() : 0) {
    if (not kind.tau) return;
    span_ = std::min(std::ceil(42 * kind.tau), 0x1p60);
    decay_ = std::exp(-1 / kind.tau), spread_ = std::sqrt(-std::expm1(-2 / kind.tau));
  }

  const double* values() const { return values_.data(); }

  // `position` counts the steps since the input began, which was at the run's step `onset`.
  void move_to(int64_t onset, int64_t position) {
    if (not span_) return hold(onset + position / every_);
    const bool goes_on = onset == onset_ and onset + position == counter_ + 1;
    for (int64_t k = goes_on ? position : std::max<int64_t>(position / span_ - 1, 0) * span_; k <= position;
         ++k)
      advance(normals_[onset + k], k);
    onset_ = onset, counter_ = onset + position;
  }

 private:
  void hold(int64_t counter) {
    if (std::exchange(counter_, counter) != counter)
      std::copy_n(normals_[counter], values_.size(), values_.data());
  }

  void advance(const float* normals, int64_t position) {
    if (position % span_ == 0) std::ranges::copy(copies_, values_.begin()), std::ranges::fill(copies_, 0.0);
    double* __restrict values = values_.data(), * __restrict copies = copies_.data();
    const double decay = decay_, spread = spread_;
    for (size_t i = 0, size = values_.size(); i < size; ++i) {
      const double kick = spread * normals[i];
      values[i] = decay * values[i] + kick, copies[i] = decay * copies[i] + kick;
    }
    if (position == 0) std::copy_n(normals, values_.size(), values);
  }

  Normals normals_;
  int64_t every_, span_ = 0;  // steps
  double decay_ = 0, spread_ = 0;
  Array<double> values_, copies_;
  int64_t onset_ = -1, counter_ = -1;
};

}  // namespace nestspec
