// The part of GSL's ODE interface that NEST's and NESTML's models use. NEST brings the library along, but
// not its headers.
#pragma once
#include <cstddef>

extern "C" {
struct gsl_odeiv_step_type;
struct gsl_odeiv_step;
struct gsl_odeiv_control;
struct gsl_odeiv_evolve;

struct gsl_odeiv_system {
  int (*function)(double, const double[], double[], void*);
  int (*jacobian)(double, const double[], double*, double[], void*);
  size_t dimension;
  void* params;
};

extern const gsl_odeiv_step_type* gsl_odeiv_step_rkf45;

gsl_odeiv_step* gsl_odeiv_step_alloc(const gsl_odeiv_step_type*, size_t);
int gsl_odeiv_step_reset(gsl_odeiv_step*);
void gsl_odeiv_step_free(gsl_odeiv_step*);

gsl_odeiv_control* gsl_odeiv_control_y_new(double, double);
gsl_odeiv_control* gsl_odeiv_control_yp_new(double, double);
int gsl_odeiv_control_init(gsl_odeiv_control*, double, double, double, double);
void gsl_odeiv_control_free(gsl_odeiv_control*);

gsl_odeiv_evolve* gsl_odeiv_evolve_alloc(size_t);
int gsl_odeiv_evolve_apply(gsl_odeiv_evolve*, gsl_odeiv_control*, gsl_odeiv_step*, const gsl_odeiv_system*,
                           double*, double, double*, double[]);
int gsl_odeiv_evolve_reset(gsl_odeiv_evolve*);
void gsl_odeiv_evolve_free(gsl_odeiv_evolve*);
}
