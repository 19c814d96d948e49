// Access to NEST's static synapse, which is all that the kernel itself has. The others build on it.
#pragma once
#include "standard/connection_access.h"
#include "static_synapse.h"
#include "target_identifier.h"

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

template <class Model>
inline const ConnectionAccessFor<Model> kAccess;

}  // namespace nestspec
