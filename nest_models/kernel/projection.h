// The synapses of one projection that end on one thread.
#pragma once
#include <functional>
#include <numeric>
#include <span>
#include <string>

#include "kernel/api.h"
#include "kernel/archive.h"

namespace nestspec {

// A projection's neurons, shared by all threads.
class Selection {
 public:
  const std::vector<int64_t> neurons;

  explicit Selection(std::span<const int64_t> list) : neurons(list.begin(), list.end()) {
    if (list.empty()) return;
    const auto [low, high] = std::ranges::minmax(list);
    low_ = low;
    positions_.assign(high - low + 1, -1);
    for (size_t k = 0; k < list.size(); ++k) positions_[list[k] - low] = k;
  }

  // -1 for a neuron that is not selected.
  int32_t position(int64_t neuron) const {
    return size_t(neuron - low_) < positions_.size() ? positions_[neuron - low_] : -1;
  }

  int64_t lowest() const { return low_; }

  // Calls `visit(position)` for those of some ascending neurons that are selected.
  void each_of(std::span<const int64_t> ascending, auto visit) const {
    const int64_t end = low_ + positions_.size();
    for (auto next = std::ranges::lower_bound(ascending, low_); next < ascending.end() and *next < end;
         ++next)
      if (const int32_t k = positions_[*next - low_]; k >= 0) visit(k);
  }

 private:
  int64_t low_ = 0;
  std::vector<int32_t> positions_;
};

class LocalProjection {
 public:
  using Report = std::function<void(int64_t pre, int64_t post, double weight, int64_t delay)>;

  LocalProjection(const Selection& pre, const Selection& post) : pre_(pre), post_(post) {}
  virtual ~LocalProjection() = default;

  // Building. `add` is given only this thread's targets, each one's synapses at once.
  virtual void add(const Edges&) = 0;
  virtual void finish() {}
  virtual int64_t longest_delay() const { return 1; }      // that needs room in the input ring
  virtual bool listens_to(size_t) const { return false; }  // whether `step` needs this source's spikes

  // Starts to fetch from memory what `step` will need first.
  virtual void prefetch(std::span<const int64_t>) const {}
  // Deals with the spikes stamped `now`: of all sources, ascending, and of this thread's pooled neurons.
  // The neurons may by then be further on, by less than the shortest delay.
  virtual void step(int64_t, std::span<const int64_t>, std::span<const int64_t>) {}

  virtual size_t size() const = 0;
  // The synapses onto positions `start` to `stop`. `write` takes new weights in the order of `read`.
  virtual void read(int64_t start, int64_t stop, const Report&) = 0;
  virtual void write(int64_t start, int64_t stop, const double*& weights) = 0;
  // Sets the values of those chosen synapses that it holds; see `sample_synapses`. It changes no result.
  virtual void sample(const std::string&, size_t, const ChosenSynapses&, double*) {}

  virtual void catch_up() {}
  virtual void configure(std::span<const double>, bool) {}  // parameters, and whether to learn
  virtual void reset() {}
  virtual void archive(Archive&, int64_t, bool) {}  // the time, and whether to include what is shared

 protected:
  const Selection &pre_, &post_;
};

// Sorts entries by their source, keeping their order otherwise: calls `place(entry, its new index)`, and
// returns where each source's entries start.
template <class Place>
std::vector<uint32_t> index_by_source(const std::vector<uint32_t>& source, size_t sources, Place place) {
  if (source.size() > UINT32_MAX)
    throw std::runtime_error("more than 2^32 synapses of a projection on one thread");
  std::vector<uint32_t> start(sources + 1);
  for (const uint32_t s : source) ++start[s + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<uint32_t> next(start);
  for (size_t entry = 0; entry < source.size(); ++entry) place(entry, next[source[entry]]++);
  return start;
}

}  // namespace nestspec
