// See gsl_odeiv.h.
#pragma once
enum { GSL_SUCCESS = 0 };
