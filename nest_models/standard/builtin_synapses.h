// The plastic and dynamic synapses built into NEST that nestspec can read, freeze, reset and save. They make
// a library of their own, which is compiled only if a spec needs it.
#pragma once
#include "standard/static_connection.h"
#include "stdp_pl_synapse_hom.h"
#include "stdp_synapse.h"
#include "stdp_triplet_synapse.h"
#include "tsodyks2_synapse.h"
#include "tsodyks_synapse.h"
#include "vogels_sprekeler_synapse.h"

namespace nestspec {

// A rule that keeps a trace of its source, and reads its target's spikes. It is frozen by its parameters.
template <class Synapse>
struct Learning : Builtin<Synapse> {
  static constexpr bool kReadsTarget = true;

  // `facilitate` gives the weight after a spike of the target, from that spike and the trace that it meets.
  static void read_target(Synapse& c, size_t thread, double tau, auto facilitate) {
    double &kplus = hidden<"Kplus_">(c), &last = hidden<"t_lastspike_">(c);
    const double now = kernel_time().get_ms(), delay = c.get_delay();
    const auto trace = [&](double t) { return kplus * std::exp((last - t) / tau); };
    std::deque<nest::histentry>::iterator spike, end;
    c.get_target(thread)->get_history(last - delay, now - delay, &spike, &end);
    for (double& weight = hidden<"weight_">(c); spike != end; ++spike)
      weight = facilitate(weight, trace(spike->t_ + delay), *spike);
    kplus = trace(now);
    last = now;
  }

  static void reset(Synapse& c, const Synapse&) { hidden<"Kplus_">(c) = 0; }
  static void archive(Synapse& c, Archive& archive) {
    Builtin<Synapse>::template archive_members<"weight_", "Kplus_", "t_lastspike_">(c, archive);
  }
};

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

struct Stdp : Learning<StdpSynapse> {
  static void catch_up(Connection& c, size_t thread, const nest::CommonSynapseProperties&) {
    read_target(c, thread, hidden<"tau_plus_">(c),
                [&](double weight, double trace, auto&) { return hidden<"facilitate_">(c, weight, trace); });
  }

  static void take_parameters(Connection& c, const Connection& model, bool) {
    copy<"tau_plus_", "alpha_", "mu_plus_", "mu_minus_", "lambda_", "Wmax_">(c, model);
  }
};

using TripletSynapse = nest::stdp_triplet_synapse<nest::TargetIdentifierPtrRport>;
NESTSPEC_REVEAL(nest::Connector<TripletSynapse>, C_);
NESTSPEC_REVEAL(TripletSynapse, weight_);
NESTSPEC_REVEAL(TripletSynapse, Kplus_);
NESTSPEC_REVEAL(TripletSynapse, t_lastspike_);
NESTSPEC_REVEAL(TripletSynapse, Kplus_triplet_);
NESTSPEC_REVEAL(TripletSynapse, tau_plus_);
NESTSPEC_REVEAL(TripletSynapse, tau_plus_triplet_);
NESTSPEC_REVEAL(TripletSynapse, Aplus_);
NESTSPEC_REVEAL(TripletSynapse, Aminus_);
NESTSPEC_REVEAL(TripletSynapse, Aplus_triplet_);
NESTSPEC_REVEAL(TripletSynapse, Aminus_triplet_);
NESTSPEC_REVEAL(TripletSynapse, Wmax_);
NESTSPEC_REVEAL(TripletSynapse, facilitate_);

struct Triplet : Learning<TripletSynapse> {
  static void catch_up(Connection& c, size_t thread, const nest::CommonSynapseProperties&) {
    const double elapsed = kernel_time().get_ms() - hidden<"t_lastspike_">(c);
    hidden<"Kplus_triplet_">(c) *= std::exp(-elapsed / hidden<"tau_plus_triplet_">(c));
    read_target(c, thread, hidden<"tau_plus_">(c), [&](double weight, double trace, auto& spike) {
      return hidden<"facilitate_">(c, weight, trace, spike.Kminus_triplet_ - 1);  // without the spike itself
    });
  }

  static void take_parameters(Connection& c, const Connection& model, bool) {
    copy<"tau_plus_", "tau_plus_triplet_", "Aplus_", "Aminus_", "Aplus_triplet_", "Aminus_triplet_", "Wmax_">(
        c, model);
  }

  static void reset(Connection& c, const Connection&) {
    hidden<"Kplus_">(c) = hidden<"Kplus_triplet_">(c) = 0;
  }
  static void archive(Connection& c, Archive& archive) {
    archive_members<"weight_", "Kplus_", "Kplus_triplet_", "t_lastspike_">(c, archive);
  }
};

using PowerLawSynapse = nest::stdp_pl_synapse_hom<nest::TargetIdentifierPtrRport>;
NESTSPEC_REVEAL(nest::Connector<PowerLawSynapse>, C_);
NESTSPEC_REVEAL(PowerLawSynapse, weight_);
NESTSPEC_REVEAL(PowerLawSynapse, Kplus_);
NESTSPEC_REVEAL(PowerLawSynapse, t_lastspike_);
NESTSPEC_REVEAL(PowerLawSynapse, facilitate_);

// Its parameters are the model's, and not each connection's.
struct PowerLaw : Learning<PowerLawSynapse> {
  static void catch_up(Connection& c, size_t thread, const nest::STDPPLHomCommonProperties& common) {
    read_target(c, thread, common.tau_plus_, [&](double weight, double trace, auto&) {
      return hidden<"facilitate_">(c, weight, trace, std::cref(common));
    });
  }
};

using VogelsSynapse = nest::vogels_sprekeler_synapse<nest::TargetIdentifierPtrRport>;
NESTSPEC_REVEAL(nest::Connector<VogelsSynapse>, C_);
NESTSPEC_REVEAL(VogelsSynapse, weight_);
NESTSPEC_REVEAL(VogelsSynapse, Kplus_);
NESTSPEC_REVEAL(VogelsSynapse, t_lastspike_);
NESTSPEC_REVEAL(VogelsSynapse, tau_);
NESTSPEC_REVEAL(VogelsSynapse, alpha_);
NESTSPEC_REVEAL(VogelsSynapse, eta_);
NESTSPEC_REVEAL(VogelsSynapse, Wmax_);
NESTSPEC_REVEAL(VogelsSynapse, facilitate_);

struct Vogels : Learning<VogelsSynapse> {
  static void catch_up(Connection& c, size_t thread, const nest::CommonSynapseProperties&) {
    read_target(c, thread, hidden<"tau_">(c),
                [&](double weight, double trace, auto&) { return hidden<"facilitate_">(c, weight, trace); });
  }

  static void take_parameters(Connection& c, const Connection& model, bool) {
    copy<"tau_", "alpha_", "eta_", "Wmax_">(c, model);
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

}  // namespace nestspec

extern "C" const nestspec::ConnectionAccess* nestspec_synapse(const char* model) {
  using namespace nestspec;
  const std::string_view name = model;
  if (name == "stdp_synapse") return &kAccess<Stdp>;
  if (name == "stdp_triplet_synapse") return &kAccess<Triplet>;
  if (name == "stdp_pl_synapse_hom") return &kAccess<PowerLaw>;
  if (name == "vogels_sprekeler_synapse") return &kAccess<Vogels>;
  if (name == "tsodyks_synapse") return &kAccess<Tsodyks>;
  if (name == "tsodyks2_synapse") return &kAccess<Tsodyks2>;
  return nullptr;
}
