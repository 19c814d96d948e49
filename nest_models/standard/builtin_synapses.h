// The synapse models built into NEST that nestspec can read, freeze, reset and save.
#pragma once
#include "standard/connection_access.h"
#include "static_synapse.h"
#include "stdp_synapse.h"
#include "target_identifier.h"
#include "tsodyks2_synapse.h"
#include "tsodyks_synapse.h"

namespace nestspec {

template <class Synapse>
struct Builtin {
  using Connection = Synapse;
  static constexpr bool kReadsTarget = false;

  static double weight(const Connection& c) { return hidden<"weight_">(c); }
  static void catch_up(Connection&, size_t, const nest::CommonSynapseProperties&) {}
  static void take_parameters(Connection&, const Connection&, bool) {}
  static void archive(Connection&, Archive&) {}

  template <MemberName... names>
  static void copy(Connection& c, const Connection& model) {
    ((hidden<names>(c) = hidden<names>(model)), ...);
  }

  template <MemberName... names>
  static void archive_members(Connection& c, Archive& archive) {
    (archive(hidden<names>(c)), ...);
  }
};

using StaticSynapse = nest::static_synapse<nest::TargetIdentifierPtrRport>;
NESTSPEC_REVEAL(nest::Connector<StaticSynapse>, C_);
NESTSPEC_REVEAL(StaticSynapse, weight_);

using StdpSynapse = nest::stdp_synapse<nest::TargetIdentifierPtrRport>;
NESTSPEC_REVEAL(nest::Connector<StdpSynapse>, C_);
NESTSPEC_REVEAL(StdpSynapse, weight_);
NESTSPEC_REVEAL(StdpSynapse, Kplus_);
NESTSPEC_REVEAL(StdpSynapse, t_lastspike_);
NESTSPEC_REVEAL(StdpSynapse, tau_plus_);
NESTSPEC_REVEAL(StdpSynapse, alpha_);
NESTSPEC_REVEAL(StdpSynapse, mu_plus_);
NESTSPEC_REVEAL(StdpSynapse, mu_minus_);
NESTSPEC_REVEAL(StdpSynapse, lambda_);
NESTSPEC_REVEAL(StdpSynapse, Wmax_);
NESTSPEC_REVEAL(StdpSynapse, facilitate_);

struct Stdp : Builtin<StdpSynapse> {
  static constexpr bool kReadsTarget = true;

  static void catch_up(Connection& c, size_t thread, const nest::CommonSynapseProperties&) {
    double &weight = hidden<"weight_">(c), &kplus = hidden<"Kplus_">(c), &last = hidden<"t_lastspike_">(c);
    const double now = kernel_time().get_ms(), delay = c.get_delay();
    const auto trace = [&](double t) { return kplus * std::exp((last - t) / hidden<"tau_plus_">(c)); };
    std::deque<nest::histentry>::iterator spike, end;
    c.get_target(thread)->get_history(last - delay, now - delay, &spike, &end);
    for (; spike != end; ++spike) weight = hidden<"facilitate_">(c, weight, trace(spike->t_ + delay));
    kplus = trace(now);
    last = now;
  }

  static void take_parameters(Connection& c, const Connection& model, bool learning) {
    copy<"tau_plus_", "alpha_", "mu_plus_", "mu_minus_", "lambda_", "Wmax_">(c, model);
    if (learning) return;
    hidden<"lambda_">(c) = 0;
    // The rule divides by Wmax, multiplies by it and clips to it. A large power of two changes no bit.
    hidden<"Wmax_">(c) = std::copysign(0x1p100, hidden<"Wmax_">(model));
  }

  static void reset(Connection& c, const Connection&) { hidden<"Kplus_">(c) = 0; }
  static void archive(Connection& c, Archive& archive) {
    archive_members<"weight_", "Kplus_", "t_lastspike_">(c, archive);
  }
};

using TsodyksSynapse = nest::tsodyks_synapse<nest::TargetIdentifierPtrRport>;
NESTSPEC_REVEAL(nest::Connector<TsodyksSynapse>, C_);
NESTSPEC_REVEAL(TsodyksSynapse, weight_);
NESTSPEC_REVEAL(TsodyksSynapse, U_);
NESTSPEC_REVEAL(TsodyksSynapse, tau_psc_);
NESTSPEC_REVEAL(TsodyksSynapse, tau_rec_);
NESTSPEC_REVEAL(TsodyksSynapse, tau_fac_);
NESTSPEC_REVEAL(TsodyksSynapse, x_);
NESTSPEC_REVEAL(TsodyksSynapse, y_);
NESTSPEC_REVEAL(TsodyksSynapse, u_);
NESTSPEC_REVEAL(TsodyksSynapse, t_lastspike_);

struct Tsodyks : Builtin<TsodyksSynapse> {
  static void take_parameters(Connection& c, const Connection& model, bool) {
    copy<"U_", "tau_psc_", "tau_rec_", "tau_fac_">(c, model);
  }

  static void reset(Connection& c, const Connection& model) {
    copy<"x_", "y_", "u_">(c, model);
    hidden<"t_lastspike_">(c) = kernel_time().get_ms();
  }

  static void archive(Connection& c, Archive& archive) {
    archive_members<"x_", "y_", "u_", "t_lastspike_">(c, archive);
  }
};

using Tsodyks2Synapse = nest::tsodyks2_synapse<nest::TargetIdentifierPtrRport>;
NESTSPEC_REVEAL(nest::Connector<Tsodyks2Synapse>, C_);
NESTSPEC_REVEAL(Tsodyks2Synapse, weight_);
NESTSPEC_REVEAL(Tsodyks2Synapse, U_);
NESTSPEC_REVEAL(Tsodyks2Synapse, tau_rec_);
NESTSPEC_REVEAL(Tsodyks2Synapse, tau_fac_);
NESTSPEC_REVEAL(Tsodyks2Synapse, x_);
NESTSPEC_REVEAL(Tsodyks2Synapse, u_);
NESTSPEC_REVEAL(Tsodyks2Synapse, t_lastspike_);

struct Tsodyks2 : Builtin<Tsodyks2Synapse> {
  static void take_parameters(Connection& c, const Connection& model, bool) {
    copy<"U_", "tau_rec_", "tau_fac_">(c, model);
  }

  static void reset(Connection& c, const Connection& model) {
    copy<"x_", "u_">(c, model);
    hidden<"t_lastspike_">(c) = -1;
  }

  static void archive(Connection& c, Archive& archive) {
    archive_members<"x_", "u_", "t_lastspike_">(c, archive);
  }
};

template <class Model>
inline const ConnectionAccessFor<Model> kAccess;

inline const ConnectionAccess& builtin_synapse_access(const std::string& name) {
  if (name == "static_synapse") return kAccess<Builtin<StaticSynapse>>;
  if (name == "stdp_synapse") return kAccess<Stdp>;
  if (name == "tsodyks_synapse") return kAccess<Tsodyks>;
  if (name == "tsodyks2_synapse") return kAccess<Tsodyks2>;
  throw std::invalid_argument("nestspec has no access to the synapse model " + name);
}

}  // namespace nestspec
