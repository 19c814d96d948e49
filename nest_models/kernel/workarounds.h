// What nestspec needs of NEST's kernel and its public interface does not offer. These reach into private
// members (-fno-access-control), which is why the package pins NEST's version.
#pragma once
#include <cstdint>
#include <numeric>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

#include "kernel_manager.h"

namespace nestspec {

inline int64_t kernel_step() { return nest::kernel().simulation_manager.get_clock().get_steps(); }

// NEST can only start at time zero. Call this before the first `Prepare`.
inline void set_kernel_step(int64_t step) {
  nest::kernel().simulation_manager.clock_ = nest::Time::step(step);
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
  for (size_t k = 0; k < delivery.recv_buffer_spike_data_.size(); k += per_rank) {
    delivery.recv_buffer_spike_data_[k].set_invalid_marker();
    delivery.recv_buffer_off_grid_spike_data_[k].set_invalid_marker();
  }
}

// In every step NEST visits each node to see whether it is frozen, which for pooled neurons costs half as
// much as updating them. While this lives, a thread's list holds its first node alone. Use it only if
// nothing looks nodes up during the run: no devices, and no connections but those into the hubs.
class OnlyFirstNode {
 public:
  explicit OnlyFirstNode(size_t thread)
      : nodes_(nest::kernel().node_manager.local_nodes_[thread].nodes_), end_(nodes_.finish_) {
    nodes_.finish_ = nodes_.begin() + 1;
  }
  OnlyFirstNode(const OnlyFirstNode&) = delete;
  ~OnlyFirstNode() { nodes_.finish_ = end_; }

 private:
  BlockVector<nest::SparseNodeArray::NodeEntry>& nodes_;
  const BlockVector<nest::SparseNodeArray::NodeEntry>::iterator end_;
};

inline size_t connection_count(size_t thread) {
  const auto& counts = nest::kernel().connection_manager.num_connections_[thread];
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
