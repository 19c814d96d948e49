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
  const uint32_t* row;     // (synapses), instead of `source` and `outgoing` in a table ordered by source
  const uint32_t* column;  // (rows) in the input ring
  const uint32_t* delay;   // (rows) steps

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
  const double* own_constants;  // (constant, synapse): from the parameters that differ between synapses
  uint32_t common_delay;        // zero if the rows' delays differ
  double dt;
  int64_t now;
  InputRing ring;
};

// The spikes of their targets that one source's synapses have yet to meet; see kernel/source_order.h.
struct Backlog {
  double* weights;  // the source's, among which `synapse` counts

  // Each synapse's latest spike makes the first round, the spike before that the second, and so on.
  size_t rounds;
  const uint32_t* round_start;  // (rounds + 1) into the next two
  const uint32_t* synapse;
  const uint32_t* entry;  // in the log

  const uint32_t* step;     // (entry)
  const double* row_state;  // (variable, entry): as the spike found it
  size_t entries;

  uint32_t first_step, last_step;
  const double* source_state;  // (variable): at the first step
  double* replayed;            // (variable, step): room for the source's variables from then on
};

// The parts of a rule that differ between learning and being frozen.
struct RuleLoops {
  void (*step)(const RuleArrays&);
  void (*presynaptic)(const RuleArrays&, uint32_t source);
  void (*postsynaptic)(const RuleArrays&, uint32_t row);
  void (*stream)(const RuleArrays&, uint32_t source, uint32_t next);  // `presynaptic`, if ordered by source
  void (*modulate)(const RuleArrays&, size_t spikes);                 // of the modulator, at every synapse
  void (*catch_up)(const RuleArrays&, uint32_t row);
  void (*update_weights)(const RuleArrays&);  // catches up wherever a stored weight may lag
  // Up to date, changing nothing.
  double (*weight)(const RuleArrays&, uint32_t source, uint32_t row, uint32_t synapse);
  // Likewise. The synapse's own variables are numbered first, then its row's, and then its source's.
  double (*variable)(const RuleArrays&, size_t number, uint32_t source, uint32_t row, uint32_t synapse);
};

struct RuleKernel {
  size_t constants, own_constants, synapse_variables, row_variables, source_variables;
  bool presynaptic_first;  // when both events fall on one step
  bool may_defer;
  bool only_at_spikes;  // a synapse has its weight alone, and nothing but spikes changes it
  bool heeds_target;    // a spike of the target can change a synapse
  void (*derive)(const double* parameters, double dt, double* constants);
  void (*derive_own)(const double* parameters, double dt, double* own);  // for one synapse
  void (*initial)(const double* constants, const double* own, double* synapse, double* row, double* source);
  void (*rescale)(const RuleArrays&, size_t first, size_t end, double factor, double offset);  // and bounds
  void (*spike_row)(const RuleArrays&, uint32_t row);   // `postsynaptic`, without the synapses
  void (*work_off)(const RuleArrays&, const Backlog&);  // and that rest
  RuleLoops frozen, learning;
};

}  // namespace nestspec
