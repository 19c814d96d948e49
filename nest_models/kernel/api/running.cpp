// Running trials.
#include "kernel/api/network.h"

namespace nestspec {
namespace {

// NEST's devices, and whatever else a script has added on any rank, need NEST's own loop.
bool runs_by_nest() {
  return pace.by_nest or kernel().node_manager.size() + 1 != size_t(first_id + neuron_count) or
         kernel().mpi_manager.any_true(connections_on_rank() != pace.connections);
}

int64_t slice_length() {
  const Hub& hub = *hubs.at(0);
  if (not hub.triggers.active.empty()) return 1;  // they count the spikes up to the very step
  // An ordinary node holds a slice's inputs in its buffers, which reach as far as NEST's longest delay.
  return hub.ordinary.empty() ? pace.slice
                              : std::min<int64_t>(pace.slice, kernel().connection_manager.get_max_delay());
}

}  // namespace

extern "C" {

Error start_trial(int64_t start, int64_t steps) {
  return guarded([&] {
    settle();
    for (Hub* hub : hubs) hub->trial_start = start, hub->trial_steps = steps;
  });
}

Error advance(int64_t steps) {
  return guarded([&] {
    kernel().prepare();
    if (steps and runs_by_nest()) {
      kernel().simulation_manager.run(nest::Time::step(steps));
    } else if (steps) {
      settle();
      const int64_t slice = slice_length();
      Loop::run(hubs, steps / slice, slice);
      Loop::run(hubs, 1, steps % slice);
    }
    settle();  // the last samples are taken while their step's currents are still on
    kernel().cleanup();
  });
}

Error read_slice(int64_t* steps) {
  return guarded([&] { *steps = runs_by_nest() ? 1 : slice_length(); });
}

Error settle_step() { return guarded(settle); }

Error read_clock(int64_t* step) {
  return guarded([&] { *step = kernel_step(); });
}

Error reset_state() {
  return guarded([] {
    settle();
    on_threads([](Hub& hub) { hub.reset(); });
  });
}

}  // extern "C"
}  // namespace nestspec
