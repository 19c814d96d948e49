// What the steps of NESTML's generated code call; see backends/nest/worker/standard_code.py.
#pragma once
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv.h>

#include <memory>
#include <stdexcept>

#include "integration/propagator.h"
#include "integration/timer.h"

using nestspec::simd::nestspec_counted;
using nestspec::simd::nestspec_propagator;

namespace nestspec {

// Advances `variables` by `duration` with GSL's Runge-Kutta-Fehlberg method. `slopes(elapsed, out)` reads
// them where they lie. `step` is the size to try first, and becomes the size to try next.
template <size_t n, class Slopes>
void solve_adaptively(double* const (&variables)[n], double duration, double& step, double absolute,
                      double relative, const Slopes& slopes) {
  const auto owned = [](auto* object, auto free) {
    return std::shared_ptr<std::decay_t<decltype(*object)>>(object, free);
  };
  thread_local const auto stepper = owned(gsl_odeiv_step_alloc(gsl_odeiv_step_rkf45, n), gsl_odeiv_step_free);
  thread_local const auto control = owned(gsl_odeiv_control_y_new(1, 1), gsl_odeiv_control_free);
  thread_local const auto evolve = owned(gsl_odeiv_evolve_alloc(n), gsl_odeiv_evolve_free);
  gsl_odeiv_control_init(control.get(), absolute, relative, 1, 0);

  auto at = [&](double elapsed, const double* values, double* out) {
    for (size_t k = 0; k < n; ++k) *variables[k] = values[k];
    slopes(elapsed, out);
    return int(GSL_SUCCESS);
  };
  const gsl_odeiv_system system{[](double elapsed, const double* values, double* out, void* function) {
                                  return (*static_cast<decltype(at)*>(function))(elapsed, values, out);
                                },
                                nullptr, n, &at};
  double values[n];
  for (size_t k = 0; k < n; ++k) values[k] = *variables[k];
  for (double elapsed = 0; elapsed < duration;)
    if (gsl_odeiv_evolve_apply(evolve.get(), control.get(), stepper.get(), &system, &elapsed, duration, &step,
                               values) != GSL_SUCCESS)
      throw std::runtime_error("the adaptive solver failed");
  for (size_t k = 0; k < n; ++k) *variables[k] = values[k];
}

}  // namespace nestspec
