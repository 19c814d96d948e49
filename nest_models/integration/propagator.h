// One entry of a linear system's propagator, computed from the system's matrix. The closed forms divide by
// differences of time constants, and lose all their digits as those come close.
#pragma once
#include <algorithm>
#include <array>
#include <cmath>

#include "vector/simd.h"

namespace nestspec::simd {

template <size_t n>
using Matrix = std::array<double, n * n>;

template <size_t n>
Matrix<n> product(const Matrix<n>& a, const Matrix<n>& b) {
  Matrix<n> result{};
  for (size_t i = 0; i < n; ++i)
    for (size_t k = 0; k < n; ++k)
      for (size_t j = 0; j < n; ++j) result[i * n + j] += a[i * n + k] * b[k * n + j];
  return result;
}

// exp(a) - 1, by scaling and squaring. Leaving out the 1 keeps the digits of slow decays beside fast ones.
template <size_t n>
[[gnu::noinline]] Matrix<n> matrix_expm1(Matrix<n> a) {
  double norm = 0;
  for (const double entry : a) norm += std::fabs(entry);
  if (not std::isfinite(norm)) return a.fill(NAN), a;
  const int squarings = norm > 0.25 ? std::ilogb(norm) + 3 : 0;
  for (double& entry : a) entry = std::ldexp(entry, -squarings);
  // The series of an entry that is n - 1 couplings away from the diagonal starts that much later.
  Matrix<n> result{};
  for (size_t term = 12 + n; term > 0; --term) {
    result = product<n>(a, result);
    for (size_t k = 0; k < n * n; ++k) result[k] = (a[k] + result[k]) / term;
  }
  for (int round = 0; round < squarings; ++round) {
    const Matrix<n> square = product<n>(result, result);
    for (size_t k = 0; k < n * n; ++k) result[k] = 2 * result[k] + square[k];
  }
  return result;
}

// The entry in the first row and the given column of exp(matrix * time). The matrix comes row by row.
template <class... Entries>
double nestspec_propagator(double column, double time, Entries... entries) {
  constexpr size_t n = [] {
    size_t side = 1;
    while (side * side < sizeof...(Entries)) ++side;
    return side;
  }();
  return matrix_expm1<n>({entries * time...})[size_t(column)] + (column == 0);
}

// For a matrix that depends on a neuron's state.
template <class... Entries>
Real nestspec_propagator(const Real& column, const Real& time, const Entries&... entries) {
  return by_lane([](auto... lane) { return nestspec_propagator(lane...); }, column, time, entries...);
}

}  // namespace nestspec::simd
