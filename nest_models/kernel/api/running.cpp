// Running trials.
#include "kernel/api/network.h"

namespace nestspec {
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
    if (steps) {
      std::deque<OnlyFirstNode> shortcuts;
      for (Hub* hub : hubs)
        if (hub->pools.size() == hub->populations.size() and
            kernel().node_manager.size() + 1 == size_t(first_id + neuron_count) and
            connection_count(hub->get_thread()) == hub->relays)
          shortcuts.emplace_back(hub->get_thread());
      kernel().simulation_manager.run(nest::Time::step(steps));
    }
    settle();  // the last samples are taken while their step's currents are still on
    kernel().cleanup();
  });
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
