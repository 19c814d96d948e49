// Arithmetic on several neurons at once, and the same functions on plain doubles.
//
// Every operation rounds as IEEE 754 says, and none is fused (-ffp-contract=off). A neuron's numbers thus
// depend neither on its place in an array nor on the width of the CPU's vectors.
#pragma once
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>

#if defined(__AVX__) && !defined(NESTSPEC_SCALAR)
#include <immintrin.h>
#endif

#define NESTSPEC_INLINE inline __attribute__((always_inline))
#define NESTSPEC_LAMBDA __attribute__((always_inline))

namespace nestspec::simd {

#if defined(NESTSPEC_SCALAR)
constexpr int kNativeLanes = 1;
#elif defined(__AVX512F__)
constexpr int kNativeLanes = 8;
#elif defined(__AVX__)
constexpr int kNativeLanes = 4;
#elif defined(__SSE2__) || defined(__ARM_NEON)
constexpr int kNativeLanes = 2;
#else
constexpr int kNativeLanes = 1;
#endif

// Registers worked on side by side, to hide the latency of a model's long chains of operations. The
// adaptive solver holds so many values that with four it would mostly move them to and from memory.
#if defined(NESTSPEC_ADAPTIVE)
constexpr int kRegisters = 2;
#else
constexpr int kRegisters = kNativeLanes == 8 ? 2 : 4;
#endif
constexpr int kLanes = kNativeLanes * kRegisters;

using NativeReal = double __attribute__((vector_size(8 * kNativeLanes)));
using NativeMask = decltype(NativeReal{} < NativeReal{});
using NativeBits = uint64_t __attribute__((vector_size(8 * kNativeLanes)));

#define NESTSPEC_EACH(Type, value)                          \
  Type result;                                              \
  for (int r = 0; r < kRegisters; ++r) result.v[r] = value; \
  return result

struct Real {
  NativeReal v[kRegisters];
  Real() = default;
  NESTSPEC_INLINE Real(double x) {
    for (auto& part : v) part = x - NativeReal{};
  }
  NESTSPEC_INLINE double operator[](int lane) const { return v[lane / kNativeLanes][lane % kNativeLanes]; }
};

struct Mask {
  NativeMask v[kRegisters];
  NESTSPEC_INLINE bool operator[](int lane) const { return v[lane / kNativeLanes][lane % kNativeLanes]; }
};

// Arrays are aligned and padded for these; see Array in kernel/array.h.
NESTSPEC_INLINE Real load(const double* from) {
  NESTSPEC_EACH(Real, reinterpret_cast<const NativeReal*>(from)[r]);
}
NESTSPEC_INLINE void store(double* to, const Real& x) {
  for (int r = 0; r < kRegisters; ++r) reinterpret_cast<NativeReal*>(to)[r] = x.v[r];
}

// From any place in an array.
using LooseReal = double __attribute__((vector_size(8 * kNativeLanes), aligned(8), may_alias));
NESTSPEC_INLINE Real load_loose(const double* from) {
  NESTSPEC_EACH(Real, reinterpret_cast<const LooseReal*>(from)[r]);
}
NESTSPEC_INLINE void store_loose(double* to, const Real& x) {
  for (int r = 0; r < kRegisters; ++r) reinterpret_cast<LooseReal*>(to)[r] = x.v[r];
}

// By single loads, since the gather instructions of many CPUs are slower.
template <size_t... lane>
NESTSPEC_INLINE NativeReal gather(const double* from, const uint32_t* index, std::index_sequence<lane...>) {
  return NativeReal{from[index[lane]]...};
}
NESTSPEC_INLINE Real gather(const double* from, const uint32_t* index) {
  NESTSPEC_EACH(Real, gather(from, index + r * kNativeLanes, std::make_index_sequence<kNativeLanes>()));
}

#define NESTSPEC_OPERATOR(Out, In, op) \
  NESTSPEC_INLINE Out operator op(const In& a, const In& b) { NESTSPEC_EACH(Out, a.v[r] op b.v[r]); }
NESTSPEC_OPERATOR(Real, Real, +)
NESTSPEC_OPERATOR(Real, Real, -)
NESTSPEC_OPERATOR(Real, Real, *)
NESTSPEC_OPERATOR(Real, Real, /)
NESTSPEC_OPERATOR(Mask, Real, <)
NESTSPEC_OPERATOR(Mask, Real, <=)
NESTSPEC_OPERATOR(Mask, Real, ==)
NESTSPEC_OPERATOR(Mask, Real, !=)
NESTSPEC_OPERATOR(Mask, Mask, &)
NESTSPEC_OPERATOR(Mask, Mask, |)
NESTSPEC_INLINE Real operator-(const Real& a) { NESTSPEC_EACH(Real, -a.v[r]); }
NESTSPEC_INLINE Mask operator!(const Mask& a) { NESTSPEC_EACH(Mask, ~a.v[r]); }

NESTSPEC_INLINE Real select(const Mask& m, const Real& a, const Real& b) {
  NESTSPEC_EACH(Real, m.v[r] ? a.v[r] : b.v[r]);
}
NESTSPEC_INLINE double select(bool m, double a, double b) { return m ? a : b; }

// As std::min and std::max, also for NaN. The compiler does not find these instructions if an operand is a
// literal.
#if defined(__AVX__) && !defined(__AVX512F__) && !defined(NESTSPEC_SCALAR)
NESTSPEC_INLINE Real min(const Real& a, const Real& b) { NESTSPEC_EACH(Real, _mm256_min_pd(b.v[r], a.v[r])); }
NESTSPEC_INLINE Real max(const Real& a, const Real& b) { NESTSPEC_EACH(Real, _mm256_max_pd(b.v[r], a.v[r])); }
#else
NESTSPEC_INLINE Real min(const Real& a, const Real& b) { return select(b < a, b, a); }
NESTSPEC_INLINE Real max(const Real& a, const Real& b) { return select(a < b, b, a); }
#endif
NESTSPEC_INLINE double min(double a, double b) { return b < a ? b : a; }
NESTSPEC_INLINE double max(double a, double b) { return a < b ? b : a; }

NESTSPEC_INLINE bool any(const NativeMask& m) {
#if defined(__AVX512F__) && !defined(NESTSPEC_SCALAR)
  return _mm512_test_epi64_mask(reinterpret_cast<__m512i>(m), reinterpret_cast<__m512i>(m));
#elif defined(__AVX__) && !defined(NESTSPEC_SCALAR)
  return not _mm256_testz_si256(reinterpret_cast<__m256i>(m), reinterpret_cast<__m256i>(m));
#else
  int64_t bits = 0;
  for (int lane = 0; lane < kNativeLanes; ++lane) bits |= m[lane];
  return bits;
#endif
}

NESTSPEC_INLINE bool any(const Mask& m) {
  NativeMask all = m.v[0];
  for (int r = 1; r < kRegisters; ++r) all |= m.v[r];
  return any(all);
}

// A bit for each lane.
NESTSPEC_INLINE uint32_t bits(const Mask& m) {
  uint32_t result = 0;
#if defined(__AVX512F__) && !defined(NESTSPEC_SCALAR)
  for (int r = 0; r < kRegisters; ++r) {
    const auto lanes = reinterpret_cast<__m512i>(m.v[r]);
    result |= uint32_t(_mm512_test_epi64_mask(lanes, lanes)) << 8 * r;
  }
#elif defined(__AVX__) && !defined(NESTSPEC_SCALAR)
  for (int r = 0; r < kRegisters; ++r)
    result |= _mm256_movemask_pd(reinterpret_cast<__m256d>(m.v[r])) << 4 * r;
#else
  for (int lane = 0; lane < kLanes; ++lane) result |= uint32_t(m[lane]) << lane;
#endif
  return result;
}

NESTSPEC_INLINE Mask first_lanes(size_t count) {
  alignas(64) double numbers[kLanes];
  for (int lane = 0; lane < kLanes; ++lane) numbers[lane] = lane;
  return load(numbers) < Real(count);
}

// An input slot holds -0.0 until a spike is added to it, even one of weight zero.
constexpr double kNoInput = -0.0;
NESTSPEC_INLINE Mask received(const Real& input) {
  NESTSPEC_EACH(Mask, reinterpret_cast<NativeBits>(input.v[r]) != std::bit_cast<uint64_t>(kNoInput));
}

NESTSPEC_INLINE double shifted_left(double x) {
  return std::bit_cast<double>(std::bit_cast<uint64_t>(x) << 52);
}
NESTSPEC_INLINE Real shifted_left(const Real& x) {
  NESTSPEC_EACH(Real, reinterpret_cast<NativeReal>(reinterpret_cast<NativeBits>(x.v[r]) << 52));
}

NESTSPEC_INLINE double fabs(double x) { return std::fabs(x); }
NESTSPEC_INLINE Real fabs(const Real& x) {
  NESTSPEC_EACH(Real, reinterpret_cast<NativeReal>(reinterpret_cast<NativeBits>(x.v[r]) & INT64_MAX));
}

// 2^x = 2^k 2^f with |f| <= 1/2, by the [5/5] Padé approximant. Relative error below 2e-15.
template <class T>
NESTSPEC_INLINE T exp2(const T& argument) {
  constexpr double l = std::numbers::ln2, scale = 1008 / (l * l * l * l);  // makes one coefficient 1
  const T x = min(max(argument, T(-1023.0)), T(1024.0));                   // these give 0 and infinity
  const T shifter = 0x1.8p52 + 1023;  // adding it leaves the exponent bits of 2^k in the lowest bits
  const T shifted = x + shifter;
  const T f = x - (shifted - shifter), square = f * f;
  const T even = T(scale) + square * (T(scale * l * l / 9) + square);
  const T odd = f * (T(scale * l / 2) + square * (T(scale * l * l * l / 72) + square * T(l / 30)));
  return (even + odd) / (even - odd) * shifted_left(shifted);
}

// The rarer functions go through the C library, lane by lane.
template <class Function, class... Reals>
NESTSPEC_INLINE Real by_lane(Function function, const Reals&... arguments) {
  alignas(64) double values[kLanes];
  for (int lane = 0; lane < kLanes; ++lane) values[lane] = function(arguments[lane]...);
  return load(values);
}

#define NESTSPEC_FUNCTION(name)                                     \
  NESTSPEC_INLINE double name(double x) { return std::name(x); }    \
  NESTSPEC_INLINE Real name(const Real& x) {                        \
    return by_lane([](double lane) { return std::name(lane); }, x); \
  }
NESTSPEC_FUNCTION(ceil)
NESTSPEC_FUNCTION(cos)
NESTSPEC_FUNCTION(cosh)
NESTSPEC_FUNCTION(erf)
NESTSPEC_FUNCTION(erfc)
NESTSPEC_FUNCTION(expm1)
NESTSPEC_FUNCTION(floor)
NESTSPEC_FUNCTION(log)
NESTSPEC_FUNCTION(log10)
NESTSPEC_FUNCTION(round)
NESTSPEC_FUNCTION(sin)
NESTSPEC_FUNCTION(sinh)
NESTSPEC_FUNCTION(tan)
NESTSPEC_FUNCTION(tanh)
NESTSPEC_FUNCTION(trunc)

// Weight-dependent rules mostly have the exponent 1 or 0, for which the library's call is wasted. If the
// compiler saw that call, it would drop the tests as needless.
[[gnu::noinline]] inline double library_pow(double base, double exponent) { return std::pow(base, exponent); }
NESTSPEC_INLINE double pow(double base, double exponent) {
  return exponent == 1 ? base : exponent == 0 ? 1 : library_pow(base, exponent);
}
NESTSPEC_INLINE Real pow(const Real& base, const Real& exponent) {
  if (not any(exponent != Real(1.0))) return base;
  if (not any(exponent != Real(0.0))) return 1.0;
  return by_lane([](double b, double e) { return pow(b, e); }, base, exponent);
}

}  // namespace nestspec::simd
