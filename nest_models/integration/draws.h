// NESTML's random numbers, as a function of the neuron's or synapse's stream, the time, and the place in the
// model that asks; see backends/nest/worker/draws.py. One number and a block of them give the same bits.
#pragma once
#include "integration/sine.h"
#include "vector/simd.h"

namespace nestspec::simd {
namespace draws {

constexpr uint64_t kOne = std::bit_cast<uint64_t>(1.0);

template <class... Doubles>
NESTSPEC_INLINE double on_bits(auto function, double first, Doubles... rest) {
  return std::bit_cast<double>(function(std::bit_cast<uint64_t>(first), std::bit_cast<uint64_t>(rest)...));
}
template <class... Reals>
NESTSPEC_INLINE Real on_bits(auto function, const Real& first, const Reals&... rest) {
  NESTSPEC_EACH(Real, reinterpret_cast<NativeReal>(function(reinterpret_cast<NativeBits>(first.v[r]),
                                                            reinterpret_cast<NativeBits>(rest.v[r])...)));
}

// SplitMix64's output function (Steele, Lea & Flood 2014).
NESTSPEC_INLINE auto mixed(auto x) {
  x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9, x = (x ^ x >> 27) * 0x94D049BB133111EB;
  return x ^ x >> 31;
}

// 64 random bits, which only travel as a real number.
template <class T>
NESTSPEC_INLINE T random_bits(const T& stream, const T& time, const T& place) {
  const T shifter = 0x1.8p52;  // adding it leaves the nearest whole number in the lowest bits
  return on_bits([](auto stream, auto microseconds, auto place)
                     NESTSPEC_LAMBDA { return mixed(stream ^ mixed(mixed(microseconds) + place)); },
                 stream, time * T(1000.0) + shifter, place + shifter);
}

// From 0 up to 1, which is left out.
template <class T>
NESTSPEC_INLINE T uniform(const T& bits) {
  return on_bits([](auto x) NESTSPEC_LAMBDA { return x >> 12 | kOne; }, bits) - T(1.0);
}

// x = 2^exponent * m, with m near 1, and log m = 2 atanh s. The relative error is below 1e-11.
template <class T>
NESTSPEC_INLINE T logarithm(const T& x) {
  constexpr uint64_t kLeast = std::bit_cast<uint64_t>(std::numbers::sqrt2 / 2);
  constexpr uint64_t kWhole = std::bit_cast<uint64_t>(0x1p52);
  const T m = on_bits([](auto x) NESTSPEC_LAMBDA { return ((x - kLeast) << 12 >> 12) + kLeast; }, x);
  const T biased = on_bits([](auto x) NESTSPEC_LAMBDA { return (x - kLeast + kOne) >> 52 | kWhole; }, x);
  const T s = (m - T(1.0)) / (m + T(1.0)), q = s * s;
  const T rest = T(2. / 7) + q * (T(2. / 9) + q * (T(2. / 11) + q * T(2. / 13)));
  return (biased - T(0x1p52 + 1023)) * T(std::numbers::ln2) +
         s * (T(2.0) + q * (T(2. / 3) + q * (T(2. / 5) + q * rest)));
}

NESTSPEC_INLINE double root(double x) { return std::sqrt(x); }
NESTSPEC_INLINE Real root(const Real& x) {
  return by_lane([](double lane) { return std::sqrt(lane); }, x);
}

// By Box and Muller's method, with 40 bits for the radius, which reaches 7.5, and 24 for the angle. Each is
// the middle of its interval.
template <class T>
NESTSPEC_INLINE T normal(const T& bits) {
  const T radial = uniform(on_bits([](auto x) NESTSPEC_LAMBDA { return (x >> 23 | 1) << 23; }, bits));
  const T turns = uniform(on_bits([](auto x) NESTSPEC_LAMBDA { return (x << 1 | 1) << 39; }, bits));
  return root(T(-2.0) * logarithm(radial)) * sine_of_half_turns(turns + turns);
}

}  // namespace draws

#define NESTSPEC_DRAW(name, T)                                                                       \
  NESTSPEC_INLINE T nestspec_##name(const T& stream, const T& time, const T& place, const T& offset, \
                                    const T& scale) {                                                \
    return offset + scale * draws::name(draws::random_bits(stream, time, place));                    \
  }
NESTSPEC_DRAW(uniform, double)
NESTSPEC_DRAW(uniform, Real)
NESTSPEC_DRAW(normal, double)
NESTSPEC_DRAW(normal, Real)
#undef NESTSPEC_DRAW

}  // namespace nestspec::simd

// For NESTML's generated code.
using nestspec::simd::nestspec_normal;
using nestspec::simd::nestspec_uniform;
