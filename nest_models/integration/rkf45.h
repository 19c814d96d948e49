// The Runge-Kutta-Fehlberg 4(5) method, for a block of neurons at once.
//
// Each neuron has its own time and step size, and waits when it has arrived, so its result depends on no
// neighbour. Step sizes are chosen by the rule that GSL documents, which NEST's models follow.
#pragma once
#include <algorithm>
#include <array>

#include "vector/simd.h"

namespace nestspec::simd {

// A variable may be off by absolute + relative * |value| in one step; or, if `kOfChange`, by
// absolute + relative * |its change in the step|.
template <bool kOfChange>
struct Tolerance {
  Real absolute, relative;
};

// `excess` is the largest ratio of an error to its tolerance.
[[gnu::noinline]] inline Real next_step_size(const Real& size, const Real& excess, uint32_t accepted,
                                             uint32_t rejected) {
  alignas(64) double sizes[kLanes];
  store(sizes, size);
  for (uint32_t lanes = accepted | rejected; lanes; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    if (const double ratio = excess[lane]; rejected >> lane & 1)
      sizes[lane] *= std::max(0.2, 0.9 / std::pow(ratio, 0.2));  // 0.2 also after an overflow
    else if (ratio < 0.5)
      sizes[lane] *= ratio < 3e-5 ? 5 : std::clamp(0.9 / std::pow(ratio, 1.0 / 6), 1.0, 5.0);
  }
  return load(sizes);
}

// Advances the first `n` values by `duration` in the `active` lanes. The last value is the step size to try,
// with 0 for the whole duration, and becomes the next. `slopes(elapsed, values, out)` gives the n slopes, and
// `events(values, accepted)` may change any value after each step.
template <size_t n, size_t all, bool kOfChange, class Slopes, class Events>
NESTSPEC_INLINE void solve(std::array<Real, all>& values, Mask active, const Real& duration,
                           const Tolerance<kOfChange>& tolerance, const Slopes& slopes,
                           const Events& events) {
  constexpr int kMostTries = 1'000'000;
  constexpr double kShortest = 1e-14;  // of the duration; a step as short is accepted whatever its error
  const Real zero = 0.0;
  Real& size = values[all - 1];
  Real elapsed = zero;
  for (int tries = 0; any(active); ++tries) {
    const Real left = duration - elapsed;
    const Mask last = (size == zero) | (left <= size);
    const Real h = select(last, left, size);

    std::array<Real, n> k1, k2, k3, k4, k5, k6;
    std::array<Real, all> trial = values;
    const auto stage = [&](double share, auto& out, auto direction) NESTSPEC_LAMBDA {
      for (size_t i = 0; i < n; ++i) trial[i] = values[i] + h * direction(i);
      slopes(elapsed + h * share, trial, out);
    };
#define NESTSPEC_ALONG(sum) [&](size_t i) NESTSPEC_LAMBDA { return sum; }
    slopes(elapsed, trial, k1);
    stage(1. / 4, k2, NESTSPEC_ALONG(k1[i] * (1. / 4)));
    stage(3. / 8, k3, NESTSPEC_ALONG(k1[i] * (3. / 32) + k2[i] * (9. / 32)));
    stage(12. / 13, k4,
          NESTSPEC_ALONG(k1[i] * (1932. / 2197) - k2[i] * (7200. / 2197) + k3[i] * (7296. / 2197)));
    stage(1, k5,
          NESTSPEC_ALONG(k1[i] * (439. / 216) - k2[i] * 8. + k3[i] * (3680. / 513) - k4[i] * (845. / 4104)));
    stage(1. / 2, k6,
          NESTSPEC_ALONG(k2[i] * 2. - k1[i] * (8. / 27) - k3[i] * (3544. / 2565) + k4[i] * (1859. / 4104) -
                         k5[i] * (11. / 40)));
#undef NESTSPEC_ALONG
    for (size_t i = 0; i < n; ++i)
      trial[i] = values[i] + h * (k1[i] * (16. / 135) + k3[i] * (6656. / 12825) + k4[i] * (28561. / 56430) -
                                  k5[i] * (9. / 50) + k6[i] * (2. / 55));
    if constexpr (kOfChange) slopes(elapsed + h, trial, k2);

    std::array<Real, n> error, allowed;
    Mask within = active;  // not where an error is NaN
    for (size_t i = 0; i < n; ++i) {
      error[i] = fabs(h * (k1[i] * (1. / 360) - k3[i] * (128. / 4275) - k4[i] * (2197. / 75240) +
                           k5[i] * (1. / 50) + k6[i] * (2. / 55)));
      allowed[i] = tolerance.absolute + tolerance.relative * fabs(kOfChange ? h * k2[i] : trial[i]);
      within = within & (error[i] <= allowed[i] * 1.1);
    }
    const Mask whole = within & (h == duration);
    if (not any(active & !whole)) [[likely]] {
      for (size_t i = 0; i < n; ++i) values[i] = select(active, trial[i], values[i]);
      size = select(active, zero, size);
      return events(values, select(active, 1.0, zero));
    }

    Real excess = zero, sum = zero;
    for (size_t i = 0; i < n; ++i) excess = max(excess, error[i] / allowed[i]), sum = sum + error[i];
    const Mask broken = sum != sum;  // `max` passes over NaN
    const Mask accepted = within | (active & (h <= duration * kShortest));
    for (size_t i = 0; i < n; ++i) values[i] = select(accepted, trial[i], values[i]);
    elapsed = select(accepted, select(last, duration, elapsed + h), elapsed);
    const Real next =
        next_step_size(h, select(broken, sum, excess), bits(accepted & !whole), bits(active & !accepted));
    size = select(whole, zero, select(active, max(next, duration * kShortest), size));
    events(values, select(accepted, 1.0, zero));

    active = active & (elapsed < duration) & !(accepted & broken);
    if (tries == kMostTries) {  // the run then stops, and names the neuron
      values[0] = select(active, NAN, values[0]);
      break;
    }
  }
}

}  // namespace nestspec::simd
