// The neurons built into NEST whose State_ and Buffers_ do not suffice to reset and to save them.
#pragma once
#include <cmath>

#include "iaf_chs_2007.h"
#include "iaf_psc_delta.h"
#include "ignore_and_fire.h"
#include "pp_psc_delta.h"
#include "standard/node_access.h"

namespace nestspec {

template <>
struct Quirks<nest::pp_psc_delta> : NoQuirks {
  static void restart(nest::pp_psc_delta& node) { node.init_state_(); }  // takes t_ref_remaining

  // After any change to the node, NEST would append to these arrays, and then read beyond q_sfa's end.
  static void prepare(nest::pp_psc_delta& node, int64_t) {
    node.V_.Q33_.clear();
    for (const double tau : node.P_.tau_sfa_)
      node.V_.Q33_.push_back(std::exp(-nest::Time::get_resolution().get_ms() / tau));
    node.S_.q_elems_.resize(node.V_.Q33_.size());
    node.S_.initialized_ = true;
  }
};

template <>
struct Quirks<nest::ignore_and_fire> : NoQuirks {
  // Its one number of State_ is never given a value, so its countdown takes that place. Checkpoints of
  // nestspec 0.1.0 hold chance bytes there, which leave the countdown as it is.
  static void state(nest::ignore_and_fire& node, Archive& archive) {
    double steps = node.V_.phase_steps_ + 1.0;
    archive(steps);
    if (steps >= 1 and steps <= node.V_.firing_period_steps_ + 1.0 and steps == std::floor(steps))
      node.V_.phase_steps_ = steps - 1;
  }

  static void restart(nest::ignore_and_fire& node) { node.calc_initial_variables_(); }  // at the present rate
};

template <>
struct Quirks<nest::iaf_psc_delta> : NoQuirks {
  static void state(nest::iaf_psc_delta& node, Archive& archive) {
    if (node.ignore_and_spike_) archive(node.steps_until_spike_);
  }
};

template <>
struct Quirks<nest::iaf_chs_2007> : NoQuirks {
  // NEST would read on beyond the list's end.
  static void prepare(nest::iaf_chs_2007& node, int64_t steps) {
    const auto& noise = node.P_.noise_;
    if (node.P_.U_noise_ > 0 and not noise.empty() and node.S_.position_ + steps > noise.size())
      throw std::runtime_error(
          "the noise of iaf_chs_2007 ends within this trial. It needs a value for each step since the last "
          "reset");
  }
};

}  // namespace nestspec
