// The one network that NEST holds, as the calls of api.h see it.
#pragma once
#include <omp.h>

#include "connection_manager_impl.h"
#include "event_delivery_manager_impl.h"
#include "kernel/api/calls.h"
#include "kernel/loop.h"
#include "nest_impl.h"
#include "vp_manager_impl.h"

namespace nestspec {
namespace {

using nest::kernel;

struct Ends {
  Selection pre, post;
};

std::vector<Hub*> hubs;  // by thread
std::deque<Ends> ends;   // by projection
int64_t first_id;        // the node of neuron 0
int64_t neuron_count;

// What decides how often spikes are exchanged.
struct Pace {
  int64_t slice = Loop::kLongestSlice;  // steps: the longest that the synapses allow
  bool by_nest = false;
  size_t connections = 0;  // NEST's on this rank, before a script adds any
} pace;

size_t connections_on_rank() {
  size_t count = 0;
  for (const Hub* hub : hubs) count += connection_count(hub->get_thread());
  return count;
}

// On each hub's own thread, as NEST's connection tables require.
template <class Body>
void on_threads(Body body) {
  std::vector<std::exception_ptr> errors(hubs.size());
#pragma omp parallel num_threads(hubs.size())
  try {
    body(*hubs[omp_get_thread_num()]);
  } catch (...) {
    errors[omp_get_thread_num()] = std::current_exception();
  }
  for (const auto& error : errors)
    if (error) std::rethrow_exception(error);
}

double dt() { return nest::Time::get_resolution().get_ms(); }

// Completes the last step: after this, no spike waits in NEST's exchange buffers.
void settle() {
  if (hubs.at(0)->settled == kernel_step()) return;
  on_threads([](Hub& hub) {
    deliver_last_spikes(hub.get_thread());
    hub.settle(kernel_step());
  });
  forget_last_spikes();
}

void require_neurons(std::span<const int64_t> neurons) {
  require(all_below(neurons, neuron_count), "a neuron lies outside the network");
}

void require_indices(size_t population, std::span<const int64_t> indices) {
  require(all_below(indices, hubs.at(0)->populations.at(population)->share.population_size),
          "an index lies outside its population");
}

// Calls `visit(position along the indices, lane)` for those of the neurons that lie on this thread.
template <class Visit>
void for_local(const Share& share, std::span<const int64_t> indices, Visit visit) {
  for (size_t k = 0; k < indices.size(); ++k)
    if (const int64_t neuron = share.population_first + indices[k]; share.holds(neuron))
      visit(k, share.lane(neuron));
}

}  // namespace
}  // namespace nestspec
