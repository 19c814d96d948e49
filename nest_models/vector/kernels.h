// What a model compiled for the vector engine offers to the kernel. It includes nothing of NEST, so that a
// model compiles in a second.
#pragma once
#include <cstddef>
#include <cstdint>

namespace nestspec {

// The neurons of one population on one thread. Arrays are (variable, neuron), with rows `stride` apart.
struct NeuronArrays {
  size_t size;
  size_t stride;
  double* state;
  const double* constants;  // one value each, unless `per_neuron`
  bool per_neuron;
  double* spikes;          // this step's summed weights by port; emptied by `update`
  const double* currents;  // by port; null when there are none
  double time;             // ms, at the end of the step
  void* fired;             // for `fire`, which notes a neuron's spikes
  void (*fire)(void* fired, uint32_t lane, double count);
};

struct NeuronKernel {
  size_t constants;
  void (*derive)(const double* parameters, double dt, double* constants);
  void (*update)(const NeuronArrays&);
  double (*observe)(const NeuronArrays&, size_t recordable, size_t lane);
};

// The inputs on their way to the pooled neurons of one thread.
struct InputRing {
  double* slots;  // (step modulo depth, column)
  size_t stride;
  size_t mask;  // depth - 1; the depth is a power of two

  double* at(int64_t step) const { return slots + (step & mask) * stride; }
};

// The synapses of one projection that end on one thread. A row holds those with one target and one delay.
struct RuleArrays {
  struct Outgoing {
    uint32_t synapse;
    uint32_t row;
  };

  size_t synapses, rows, sources;
  size_t row_stride, source_stride;

  const uint32_t* row_start;     // (rows + 1) into the synapses
  const uint32_t* source;        // (synapses)
  const uint32_t* source_start;  // (sources + 1) into `outgoing`
  const Outgoing* outgoing;      // (synapses)
  const uint32_t* column;        // (rows) in the input ring
  const uint32_t* delay;         // (rows) steps

  double* synapse_state;  // (variable, synapse); the weight first
  double* row_state;      // (variable, row): what depends on the target alone
  double* source_state;   // (variable, source): what depends on the source alone
  double* deferred;       // (rows): the drive that the weights still lack; see rule_loops.h
  const double* seen;     // (port, row): the target's continuous variables, one delay late

  // An event brings all the synapses of its row or source up to date. So a synapse is as recent as the
  // later of these two steps, and needs no time of its own.
  double* row_time;
  double* source_time;

  const double* constants;
  double dt;
  int64_t now;
  InputRing ring;
};

// The parts of a rule that differ between learning and being frozen.
struct RuleLoops {
  void (*step)(const RuleArrays&);
  void (*presynaptic)(const RuleArrays&, uint32_t source);
  void (*postsynaptic)(const RuleArrays&, uint32_t row);
  void (*catch_up)(const RuleArrays&, uint32_t row);
  void (*update_weights)(const RuleArrays&);  // catches up wherever a stored weight may lag
  double (*weight)(const RuleArrays&, uint32_t row, uint32_t synapse);  // up to date, changing nothing
};

struct RuleKernel {
  size_t constants, synapse_variables, row_variables, source_variables;
  bool presynaptic_first;  // when both events fall on one step
  bool may_defer;
  void (*derive)(const double* parameters, double dt, double* constants);
  void (*initial)(const double* constants, double* synapse, double* row, double* source);
  void (*rescale)(const RuleArrays&, uint32_t row, double factor, double offset);  // within the bounds
  RuleLoops frozen, learning;
};

}  // namespace nestspec
