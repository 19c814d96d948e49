// The synapse models built into NEST that nestspec can read, freeze, reset and save.
#pragma once
#include "standard/connection_access.h"
#include "static_synapse.h"
#include "stdp_synapse.h"
#include "target_identifier.h"
#include "tsodyks2_synapse.h"
#include "tsodyks_synapse.h"

namespace nestspec {

template <template <class> class Synapse>
struct Builtin {
  using Connection = Synapse<nest::TargetIdentifierPtrRport>;
  static constexpr bool kReadsTarget = false;

  static double weight(const Connection& c) { return c.weight_; }
  static void catch_up(Connection&, size_t, const nest::CommonSynapseProperties&) {}
  static void take_parameters(Connection&, const Connection&, bool) {}
  static void archive(Connection&, Archive&) {}
};

struct Stdp : Builtin<nest::stdp_synapse> {
  static constexpr bool kReadsTarget = true;

  static void catch_up(Connection& c, size_t thread, const nest::CommonSynapseProperties&) {
    const double now = kernel_time().get_ms(), delay = c.get_delay();
    const auto trace = [&](double t) { return c.Kplus_ * std::exp((c.t_lastspike_ - t) / c.tau_plus_); };
    std::deque<nest::histentry>::iterator spike, end;
    c.get_target(thread)->get_history(c.t_lastspike_ - delay, now - delay, &spike, &end);
    for (; spike != end; ++spike) c.weight_ = c.facilitate_(c.weight_, trace(spike->t_ + delay));
    c.Kplus_ = trace(now);
    c.t_lastspike_ = now;
  }

  static void take_parameters(Connection& c, const Connection& model, bool learning) {
    c.tau_plus_ = model.tau_plus_, c.alpha_ = model.alpha_, c.mu_plus_ = model.mu_plus_,
    c.mu_minus_ = model.mu_minus_;
    c.lambda_ = learning ? model.lambda_ : 0;
    // The rule divides by Wmax, multiplies by it and clips to it. A large power of two changes no bit.
    c.Wmax_ = learning ? model.Wmax_ : std::copysign(0x1p100, model.Wmax_);
  }

  static void reset(Connection& c, const Connection&) { c.Kplus_ = 0; }
  static void archive(Connection& c, Archive& archive) {
    archive(c.weight_), archive(c.Kplus_), archive(c.t_lastspike_);
  }
};

struct Tsodyks : Builtin<nest::tsodyks_synapse> {
  static void take_parameters(Connection& c, const Connection& model, bool) {
    c.U_ = model.U_, c.tau_psc_ = model.tau_psc_, c.tau_rec_ = model.tau_rec_, c.tau_fac_ = model.tau_fac_;
  }

  static void reset(Connection& c, const Connection& model) {
    c.x_ = model.x_, c.y_ = model.y_, c.u_ = model.u_, c.t_lastspike_ = kernel_time().get_ms();
  }

  static void archive(Connection& c, Archive& archive) {
    archive(c.x_), archive(c.y_), archive(c.u_), archive(c.t_lastspike_);
  }
};

struct Tsodyks2 : Builtin<nest::tsodyks2_synapse> {
  static void take_parameters(Connection& c, const Connection& model, bool) {
    c.U_ = model.U_, c.tau_rec_ = model.tau_rec_, c.tau_fac_ = model.tau_fac_;
  }

  static void reset(Connection& c, const Connection& model) {
    c.x_ = model.x_, c.u_ = model.u_, c.t_lastspike_ = -1;
  }
  static void archive(Connection& c, Archive& archive) {
    archive(c.x_), archive(c.u_), archive(c.t_lastspike_);
  }
};

template <class Model>
inline const ConnectionAccessFor<Model> kAccess;

inline const ConnectionAccess* builtin_synapse_access(const std::string& name) {
  if (name == "stdp_synapse") return &kAccess<Stdp>;
  if (name == "tsodyks_synapse") return &kAccess<Tsodyks>;
  if (name == "tsodyks2_synapse") return &kAccess<Tsodyks2>;
  return &kAccess<Builtin<nest::static_synapse>>;
}

}  // namespace nestspec
