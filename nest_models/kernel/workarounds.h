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

NESTSPEC_REVEAL(nest::SimulationManager, clock_);
NESTSPEC_REVEAL(nest::EventDeliveryManager, recv_buffer_spike_data_);
NESTSPEC_REVEAL(nest::EventDeliveryManager, recv_buffer_off_grid_spike_data_);
NESTSPEC_REVEAL(nest::ConnectionManager, connections_);
NESTSPEC_REVEAL(nest::ConnectionManager, num_connections_);
NESTSPEC_REVEAL(nest::ConnectionManager, min_delay_);
NESTSPEC_REVEAL(nest::ConnectionManager, max_delay_);
NESTSPEC_REVEAL(nest::SimulationManager, simulated_);

inline int64_t kernel_step() { return nest::kernel().simulation_manager.get_clock().get_steps(); }

// NEST can only start at time zero. After a jump, it must be prepared before it runs.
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

// NEST fixes the length of its slices, its shortest delay, once and for all, and cannot exchange spikes
// within one. The hubs hold it at one step, and while this lives it is `steps`. No spike may be waiting at
// either end.
//
// The nodes' buffers keep their size, which is the sum of the shortest and the longest delay. Only devices
// need more of it than the longest delay.
class SliceLength {
 public:
  explicit SliceLength(long steps) : longest_(nest::kernel().connection_manager.get_max_delay()) {
    hidden<"simulated_">(nest::kernel().simulation_manager) = true;
    set(steps, std::max(1 + longest_ - steps, 1L));
  }
  SliceLength(const SliceLength&) = delete;
  ~SliceLength() { set(1, longest_); }

 private:
  static void set(long shortest, long longest) {
    hidden<"min_delay_">(nest::kernel().connection_manager) = shortest;
    hidden<"max_delay_">(nest::kernel().connection_manager) = longest;
    nest::kernel().event_delivery_manager.init_moduli();
  }

  const long longest_;
};

// NEST delivers a slice's spikes sender by sender. The order of a neuron's sum would then depend on where the
// slices begin, and so on how a trial is cut into calls. This puts the exchanged spikes in the order of time.
inline void sort_spikes_by_time() {
  auto& buffer = hidden<"recv_buffer_spike_data_">(nest::kernel().event_delivery_manager);
  const auto& mpi = nest::kernel().mpi_manager;
  const size_t per_rank = mpi.get_send_recv_count_spike_data_per_rank();
  std::vector<nest::SpikeData> spikes;
  std::vector<size_t> sizes(mpi.get_num_processes());  // a marker ends each rank's
  for (size_t rank = 0; rank < sizes.size(); ++rank)
    for (bool ended = buffer[rank * per_rank].is_invalid_marker(); not ended;) {
      spikes.push_back(buffer[rank * per_rank + sizes[rank]++]);
      ended = spikes.back().is_end_marker();
      spikes.back().reset_marker();
    }
  std::ranges::stable_sort(spikes, {}, &nest::SpikeData::get_lag);
  auto next = spikes.begin();
  for (size_t rank = 0; rank < sizes.size(); next += sizes[rank++])
    if (sizes[rank]) (std::copy_n(next, sizes[rank], &buffer[rank * per_rank]) - 1)->set_end_marker();
}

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
