// The operators and functions of a spec's formulas, as builder/nestspec/spec/values/evaluation.py has them.
//
// Each is written once, for one number and for a block of them, and gives the same bits either way. Truth
// values are 0 and 1.
#pragma once
#include <map>
#include <string>

#include "integration/sine.h"
#include "vector/simd.h"

namespace nestspec::simd::operators {

// Blocks of numbers, or one block that stands for all.
struct Operand {
  const double* values;
  bool varies;
};

struct Operator {
  double (*once)(double, double, double);
  void (*each)(Operand, Operand, Operand, double* results, size_t count);
};

template <class T>
NESTSPEC_INLINE auto close(const T& a, const T& b) {
  return fabs(a - b) <= T(1e-13) * min(fabs(a), fabs(b));
}

template <class T>
NESTSPEC_INLINE T nearest_whole(const T& x) {
  const T shifter = select(x < T(0.0), T(-0x1p52), T(0x1p52));
  return select(fabs(x) < T(0x1p52), x + shifter - shifter, x);
}

template <class T>
NESTSPEC_INLINE T forgiving_floor(const T& x) {
  const T whole = nearest_whole(x);
  return select(close(x, whole) | (whole <= x), whole, whole - T(1.0));
}

template <class T>
NESTSPEC_INLINE T sign(const T& x) {
  return select(T(0.0) < x, T(1.0), select(x < T(0.0), T(-1.0), x));
}

template <double (*function)(double)>
struct Library {
  NESTSPEC_INLINE double operator()(double x, double, double) const { return function(x); }
  NESTSPEC_INLINE Real operator()(const Real& x, const Real&, const Real&) const {
    return by_lane(function, x);
  }
};

template <class Function>
Operator from(Function) {
  return {[](double a, double b, double c) { return Function()(a, b, c); },
          [](Operand a, Operand b, Operand c, double* results, size_t count) {
            for (size_t i = 0; i < count; i += kLanes)
              store(results + i, Function()(load(a.values + i * a.varies), load(b.values + i * b.varies),
                                            load(c.values + i * c.varies)));
          }};
}

#define NESTSPEC_REAL(value) \
  from([]<class T>(const T& a, const T& b, const T& c) NESTSPEC_LAMBDA -> T { return value; })
#define NESTSPEC_TRUTH(condition) NESTSPEC_REAL(select(condition, T(1.0), T(0.0)))

inline const std::map<std::string, Operator> kByName = {
    {"+", NESTSPEC_REAL(a + b)},
    {"-", NESTSPEC_REAL(a - b)},
    {"*", NESTSPEC_REAL(a * b)},
    {"/", NESTSPEC_REAL(a / b)},
    {"*+", NESTSPEC_REAL(a * b + c)},
    {"**", NESTSPEC_REAL(pow(a, b))},
    {"%", NESTSPEC_REAL(select(close(a / b, nearest_whole(a / b)), T(0.0), a - b * forgiving_floor(a / b)))},
    {"negate", NESTSPEC_REAL(-a)},
    {"abs", NESTSPEC_REAL(fabs(a))},
    {"sign", NESTSPEC_REAL(sign(a))},
    {"min", NESTSPEC_REAL(select(b == b, min(a, b), b))},  // NaN stays NaN
    {"max", NESTSPEC_REAL(select(b == b, max(a, b), b))},
    {"floor", NESTSPEC_REAL(forgiving_floor(a))},
    {"ceil", NESTSPEC_REAL(-forgiving_floor(-a))},
    {"round", NESTSPEC_REAL(sign(a) * forgiving_floor(fabs(a) + T(0.5)))},
    {"==", NESTSPEC_TRUTH(close(a, b))},
    {"!=", NESTSPEC_TRUTH(!close(a, b))},
    {"<", NESTSPEC_TRUTH((a < b) & !close(a, b))},
    {">", NESTSPEC_TRUTH((b < a) & !close(a, b))},
    {"<=", NESTSPEC_TRUTH((a <= b) | close(a, b))},
    {">=", NESTSPEC_TRUTH((b <= a) | close(a, b))},
    {"and", NESTSPEC_REAL(a * b)},
    {"or", NESTSPEC_REAL(max(a, b))},
    {"not", NESTSPEC_REAL(T(1.0) - a)},
    {"where", NESTSPEC_REAL(select(a != T(0.0), b, c))},
    {"sin", NESTSPEC_REAL(sine_of_half_turns(a * T(std::numbers::inv_pi)))},
    {"cos", NESTSPEC_REAL(sine_of_half_turns(T(0.5) - a * T(std::numbers::inv_pi)))},
    {"exp", NESTSPEC_REAL(exp2(a * T(std::numbers::log2e)))},
    {"sqrt", from(Library<std::sqrt>())},
    {"log", from(Library<std::log>())},
    {"log2", from(Library<std::log2>())},
    {"log10", from(Library<std::log10>())},
    {"tan", from(Library<std::tan>())},
    {"asin", from(Library<std::asin>())},
    {"acos", from(Library<std::acos>())},
    {"atan", from(Library<std::atan>())},
    {"sinh", from(Library<std::sinh>())},
    {"cosh", from(Library<std::cosh>())},
    {"tanh", from(Library<std::tanh>())},
};

#undef NESTSPEC_REAL
#undef NESTSPEC_TRUTH

}  // namespace nestspec::simd::operators
