// The neurons of one population that lie on one thread.
#pragma once
#include <cstdint>
#include <span>
#include <string>

#include "kernel/access.h"

namespace nestspec {

// NEST deals neurons to its virtual processes in turn. A lane is a neuron's place on its own one.
struct Share {
  int64_t population_first;  // neuron numbers count through the whole network
  int64_t population_size;
  int64_t first;  // the neuron in lane 0
  int64_t step;
  size_t size;

  int64_t neuron(size_t lane) const { return first + lane * step; }
  size_t lane(int64_t neuron) const { return (neuron - first) / step; }
  bool holds(int64_t neuron) const {
    return neuron >= first and neuron < population_first + population_size and (neuron - first) % step == 0;
  }
};

// Who receives an input, and with what weight or current.
struct Targets {
  std::vector<uint32_t> lanes;  // ascending
  std::vector<double> amounts;  // per lane
  size_t port;
  bool consecutive;  // the lanes have no gap
  bool uniform;      // the amounts are all equal
};

// Spikes by target: 16 bits of each word.
struct Counts {
  const uint32_t* words;
  unsigned shift;

  int32_t operator[](size_t k) const { return words[k] >> shift & 0xFFFF; }
};

class LocalPopulation {
 public:
  const Share share;

  explicit LocalPopulation(const Share& share) : share(share) {}
  virtual ~LocalPopulation() = default;

  virtual size_t spike_port(size_t receptor_type) = 0;

  virtual void prepare(int64_t) {}  // before each run, with the number of steps that are left of the trial

  // Inputs that act in a step that is yet to be taken. A current stays on until it is removed, unless the
  // neurons use it up in one step.
  virtual void add_spikes(int64_t step, const Targets&, Counts counts) = 0;
  virtual void add_current(const Targets&) = 0;
  virtual bool uses_up_currents() const { return false; }
  virtual void show_currents() {}  // after the step, to variables that are computed from them
  virtual void remove_currents() = 0;

  virtual Reader reader(const std::string& variable, size_t lane) = 0;
  virtual int64_t first_not_a_number() = 0;  // a neuron whose state has broken down, or -1
  virtual void reset() = 0;
  virtual void archive(Archive&, int64_t now) = 0;
};

}  // namespace nestspec
