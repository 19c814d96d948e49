// Variables that count time. In binary numbers, 0.5 less five times 0.1 is a little above zero, so that a
// refractory period would last a step too long.
#pragma once
#include "vector/simd.h"

namespace nestspec::simd {

// value + change. A sum that misses a number of six decimals only by rounding becomes that number.
template <class T>
NESTSPEC_INLINE T counted(const T& value, const T& change) {
  const T sum = value + change, shifter = 0x1.8p52;  // adding and subtracting it rounds to a whole number
  const T decimal = ((sum * T(1e6) + shifter) - shifter) / T(1e6);
  return select(fabs(sum - decimal) < T(1e-9) * fabs(change), decimal, sum);
}

NESTSPEC_INLINE double nestspec_counted(double value, double change) { return counted(value, change); }
NESTSPEC_INLINE Real nestspec_counted(const Real& value, const Real& change) {
  return counted(value, change);
}

}  // namespace nestspec::simd
