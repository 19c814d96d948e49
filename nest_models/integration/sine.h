// A sine that works on blocks of numbers, which the C library's does not.
#pragma once
#include "vector/simd.h"

namespace nestspec::simd {

// sin(pi x), by Taylor's series within a half period. For a large x the error is that of rounding x itself.
template <class T>
NESTSPEC_INLINE T sine_of_half_turns(const T& x) {
  const T shifter = 0x1.8p53;  // adding it rounds to an even number
  const T near = x - (x + shifter - shifter);
  const T a = min(max(near, T(-1.0) - near), T(1.0) - near) * T(std::numbers::pi), b = a * a, c = b * b;
  const T odd =
      T(-1. / 6) + c * (T(-1. / 5040) + c * (T(-1. / 39916800) +
                                             c * (T(-1. / 1307674368000) + c * T(-1. / 121645100408832000))));
  const T even = T(1. / 120) + c * (T(1. / 362880) + c * (T(1. / 6227020800) + c * T(1. / 355687428096000)));
  return a + a * b * (odd + b * even);
}

}  // namespace nestspec::simd
