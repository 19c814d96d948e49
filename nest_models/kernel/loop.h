// Runs the hubs slice by slice, in place of NEST's loop, and exchanges their spikes after each slice.
#pragma once
#include <omp.h>

#include <atomic>

#include "kernel/hub.h"

namespace nestspec {

class Loop {
 public:
  static constexpr int64_t kLongestSlice = 256;  // steps; by then an exchange costs nothing to speak of

  // Takes `slices` of `steps` each, and settles the last.
  static void run(std::span<Hub* const> hubs, int64_t slices, int64_t steps) {
    if (not slices or not steps) return;
    const SliceLength length(steps);
    Loop loop(hubs, slices, steps);
#pragma omp parallel num_threads(hubs.size())
    loop.run(*hubs[omp_get_thread_num()]);
    if (loop.error_) std::rethrow_exception(loop.error_);
    forget_last_spikes();
    set_kernel_step(loop.first_step_ + slices * steps);
  }

 private:
  Loop(std::span<Hub* const> hubs, int64_t slices, int64_t steps)
      : hubs_(hubs),
        slices_(slices),
        steps_(steps),
        through_nest_(not hubs[0]->ordinary.empty() or nest::kernel().mpi_manager.get_num_processes() > 1) {}

  void run(Hub& hub) {
    for (int64_t slice = 0; slice < slices_; ++slice) {
      const int64_t origin = first_step_ + slice * steps_;
      attempt(slice, [&] { hub.run(origin, steps_, through_nest_); });
      wait();
      if (failed_in_ <= slice) return;
      if (through_nest_) {
#pragma omp master  // the one thread that may call MPI
        attempt(slice + 1, [&] { exchange(origin + steps_); });
        wait();
      }
      attempt(slice + 1, [&] {
        if (through_nest_)
          deliver_last_spikes(hub.get_thread());
        else
          for (const Hub* other : hubs_) hub.collect(*other);
        hub.settle(origin + steps_);
      });
    }
  }

  void exchange(int64_t now) const {
    auto& delivery = nest::kernel().event_delivery_manager;
    delivery.gather_spike_data();
    if (steps_ > 1 and not hubs_[0]->ordinary.empty()) sort_spikes_by_time();
    set_kernel_step(now);
    delivery.update_moduli();
  }

  void wait() const {
    if (hubs_.size() == 1) return;
#pragma omp barrier
  }

  // After an error, all threads leave at the same barrier: the one that ends this slice.
  void attempt(int64_t slice, auto body) {
    try {
      body();
    } catch (...) {
#pragma omp critical(nestspec_error)
      if (slice < failed_in_) failed_in_ = slice, error_ = std::current_exception();
    }
  }

  const std::span<Hub* const> hubs_;
  const int64_t slices_, steps_, first_step_ = kernel_step();
  const bool through_nest_;  // or else the hubs read each other's spikes
  std::atomic<int64_t> failed_in_ = INT64_MAX;
  std::exception_ptr error_;
};

}  // namespace nestspec
