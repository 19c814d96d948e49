// What nestspec needs of NEST's kernel and its public interface does not offer.
#pragma once
#include <cstdint>
#include <numeric>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

#include "kernel/private_members.h"
#include "kernel_manager.h"

namespace nestspec {

using NodeList = BlockVector<nest::SparseNodeArray::NodeEntry>;

NESTSPEC_REVEAL(nest::SimulationManager, clock_);
NESTSPEC_REVEAL(nest::EventDeliveryManager, recv_buffer_spike_data_);
NESTSPEC_REVEAL(nest::EventDeliveryManager, recv_buffer_off_grid_spike_data_);
NESTSPEC_REVEAL(nest::ConnectionManager, connections_);
NESTSPEC_REVEAL(nest::ConnectionManager, num_connections_);
NESTSPEC_REVEAL(nest::NodeManager, local_nodes_);
NESTSPEC_REVEAL(nest::SparseNodeArray, nodes_);
NESTSPEC_REVEAL(NodeList, finish_);

inline int64_t kernel_step() { return nest::kernel().simulation_manager.get_clock().get_steps(); }

// NEST can only start at time zero. Call this before the first `Prepare`.
inline void set_kernel_step(int64_t step) {
  hidden<"clock_">(nest::kernel().simulation_manager) = nest::Time::step(step);
}

// NEST keeps the last step's spikes until the next step begins, so that weights read, frozen or saved
// between two runs would lack them. Each thread delivers its share early, and then the buffer is emptied.
inline void deliver_last_spikes(size_t thread) {
  if (nest::kernel().connection_manager.has_primary_connections())
    nest::kernel().event_delivery_manager.deliver_events(thread);
}

inline void forget_last_spikes() {
  auto& delivery = nest::kernel().event_delivery_manager;
  const size_t per_rank = nest::kernel().mpi_manager.get_send_recv_count_spike_data_per_rank();
  for (size_t k = 0; k < hidden<"recv_buffer_spike_data_">(delivery).size(); k += per_rank) {
    hidden<"recv_buffer_spike_data_">(delivery)[k].set_invalid_marker();
    hidden<"recv_buffer_off_grid_spike_data_">(delivery)[k].set_invalid_marker();
  }
}

// In every step NEST visits each node to see whether it is frozen, which for pooled neurons costs half as
// much as updating them. While this lives, a thread's list holds its first node alone. Use it only if
// nothing looks nodes up during the run: no devices, and no connections but those into the hubs.
class OnlyFirstNode {
 public:
  explicit OnlyFirstNode(size_t thread)
      : nodes_(hidden<"nodes_">(hidden<"local_nodes_">(nest::kernel().node_manager)[thread])),
        end_(hidden<"finish_">(nodes_)) {
    hidden<"finish_">(nodes_) = nodes_.begin() + 1;
  }
  OnlyFirstNode(const OnlyFirstNode&) = delete;
  ~OnlyFirstNode() { hidden<"finish_">(nodes_) = end_; }

 private:
  NodeList& nodes_;
  const NodeList::iterator end_;
};

// The connections of one synapse model on one thread; null if there are none.
inline nest::ConnectorBase* connector_of(size_t thread, nest::synindex model) {
  return hidden<"connections_">(nest::kernel().connection_manager)[thread][model];
}

inline size_t connection_count(size_t thread) {
  const auto& counts = hidden<"num_connections_">(nest::kernel().connection_manager)[thread];
  return std::accumulate(counts.begin(), counts.end(), size_t(0));
}

// Traces and conductances of silent neurons decay to subnormal numbers, on which CPUs are far slower.
class FlushDenormals {
#if defined(__SSE2__)
  const unsigned saved_ = _mm_getcsr();

 public:
  FlushDenormals() { _mm_setcsr(saved_ | 0x8040); }
  ~FlushDenormals() { _mm_setcsr(saved_); }
#else
 public:
  FlushDenormals() {}
#endif
};

}  // namespace nestspec
