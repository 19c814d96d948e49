// The calls from Python into the kernel, each declared once. The compiler holds the definitions in api/ to
// these declarations, and backends/nest/kernel.py reads them with cffi and holds each call to them.
//
// - What stands between the two lines with `extern "C"` must be plain C.
// - Python passes each argument by the name that it has here.
// - A pointer to something that is not const is a result, which Python gets by its name too.
// - A struct that begins with `size` holds arrays of that one length. Python passes a struct as a dictionary,
//   and one with a single array as that array. The arrays of a result come from `hand_over`.
// - Python writes the member `kSomeKind` of an enum as "some_kind".
//
// Times are in steps, and neurons are numbered through the whole network. Populations, projections, signals,
// spike counters and triggers are each numbered in the order in which they were added.
#pragma once
#include <stddef.h>
#include <stdint.h>

namespace nestspec {
extern "C" {

typedef const char* Error;  // a message, or null if all went well

typedef struct {
  size_t size;
  const int64_t* data;
} Integers;

typedef struct {
  size_t size;
  const double* data;
} Reals;

typedef struct {
  size_t size;
  const char* const* data;
} Names;

// The network: api/network.cpp

// The hubs must be NEST's first nodes, and the network's neurons the next.
Error attach(int64_t neurons, int64_t* network);
bool is_attached(int64_t network);  // false once NEST has destroyed it
void release(void* array);          // of a result

Error register_hub(const char* name);
Error register_pooled_node(const char* name);
// A model of the standard engine. Here and below, a `library` is the path of a compiled model.
Error register_model(const char* library, const char* name);

// Connects each hub to the neurons whose spikes it needs. Everything but the inputs is added before this.
// With `by_nest`, NEST's own loop takes the steps, one at a time.
Error finish_network(Integers recorded, bool by_nest);

// Populations: api/populations.cpp

typedef struct {
  size_t size;
  const int64_t* index;  // within the population
  const double* value;
} NeuronValues;

Error add_node_population(int64_t first, int64_t size, const char* library, const char* model);
// The names are in the order of the model's arrays.
Error add_pool(int64_t first, int64_t size, const char* library, Names parameters, Names states,
               Names observables, size_t spike_ports, size_t current_ports);

// Any recordable variable, or a pool's parameter. It is NaN for the neurons of other ranks.
Error read_variable(size_t population, const char* variable, Reals* values);
Error write_pool(size_t population, const char* variable, NeuronValues values);

// Projections: api/projections.cpp

// Synapses. `pre` and `post` are positions along the projection's selections.
typedef struct {
  size_t size;
  const int64_t* pre;
  const int64_t* post;
  const double* weight;
  const int64_t* delay;
} Edges;

typedef enum { kIncoming, kOutgoing, kBoth } NormalizedSums;
typedef enum { kSubtractive, kDivisive, kCompetition } NormalizationMode;

typedef struct {
  int64_t every;  // 0 for none
  NormalizedSums sums;
  NormalizationMode mode;
  double limit, gain;  // of competition
  double total;        // the sum to restore; NaN for each neuron's first
} Normalization;

// `model` is a copy of static_synapse if `library` is empty; otherwise of NEST's model `builtin`, or if that
// is empty of the library's own. A weight is multiplied by `sign` to be stored.
Error add_connections(Integers pre, Integers post, const char* model, const char* builtin,
                      const char* library, double sign, size_t* projection);

// Where a relay passes on what a table delivers: see kernel/relay.h.
typedef struct {
  size_t size;
  const int64_t* population;
  const int64_t* port;  // a receptor type
  const double* factor;
} Outlets;

// `ports` has a receptor type for each population of the network. With `outlets`, a relay takes their place.
Error add_static_table(Integers pre, Integers post, Integers ports, Outlets outlets, double sign,
                       size_t* projection);
// `watched` names the target's variables that the rule reads. `varied` numbers those of its parameters that
// differ between synapses.
Error add_rule_table(Integers pre, Integers post, Integers ports, Outlets outlets, const char* library,
                     Names watched, Integers varied, Normalization normalization, size_t* projection);
Error add_synapses(size_t projection, Edges edges);                  // ordered by `post`
Error add_parameters(size_t projection, Edges edges, Reals values);  // the varied ones: (synapse, parameter)
Error add_modulator(size_t projection, Integers neurons, int64_t delay);
Error finish_projection(size_t projection);

Error catch_up(size_t projection);
Error configure_rule(size_t projection, Reals parameters, bool learning);

Error count_synapses(size_t projection, size_t* count);
// Those onto the positions from `start` to `stop`, thread after thread. Weights are written in that order.
Error read_synapses(size_t projection, int64_t start, int64_t stop, Edges* edges);
Error write_weights(size_t projection, int64_t start, int64_t stop, Reals weights);

// `nth` counts among the synapses of one pair, in the order of their delays.
typedef struct {
  size_t size;
  const int64_t* pre;
  const int64_t* post;
  const int64_t* nth;
} ChosenSynapses;

// A variable of a rule, up to date; NaN for synapses that are not in this projection on this rank. NEST's
// connections know it by `name`, and a table by `number`. The weight has no name, and the number 0.
Error sample_synapses(size_t projection, const char* name, size_t number, ChosenSynapses synapses,
                      Reals* values);

// Inputs and triggers: api/inputs.cpp

typedef enum { kPoisson, kSpikes, kCurrent } InputKind;

typedef struct {
  size_t size;
  const int64_t* period;
  const int64_t* count;
} Loops;

// When an input is on, or a trigger armed.
typedef struct {
  int64_t start, duration;
  Loops loops;  // the outermost first
} Timing;

// Poisson means per step, or currents. A constant input has one frame.
typedef struct {
  Reals values;   // (frame, column)
  size_t width;   // a column for each target, or one for all
  int64_t every;  // 0 for a constant input
} InputFrames;

typedef struct {
  int64_t every;  // for how long each number holds
  double tau;     // steps; if it is not 0, the noise is an Ornstein-Uhlenbeck process instead
  uint64_t own_key, common_key;
} InputNoise;

// Operators in the order in which they are computed: those of kernel/operators.h, and "number", "time",
// "term", "own noise" and "common noise". A term is the row of the input's frames that its first operand
// names.
typedef struct {
  Names operators;    // none, if the input has no formula
  Integers operands;  // (operator, 3): the positions of earlier ones
  Reals numbers;      // (operator)
  InputNoise noise;
  double low, high;  // what the result must keep to
  double scale;      // what it is then multiplied by
  int64_t input;     // by which a fault names it
} InputFormula;

// Results of formulas that were out of range.
typedef struct {
  size_t size;
  const int64_t* step;
  const int64_t* input;
  const int64_t* neuron;
  const int64_t* position;  // the steps since the input began
  const double* value;
} Faults;

typedef struct {
  size_t size;
  const int64_t* neuron;
  const int64_t* group;  // numbered from 0
} Groups;

Error add_spike_counter(Groups groups, int64_t window);

Error clear_inputs(void);  // and the triggers
Error add_trigger(size_t spike_counter, int64_t fewest, int64_t most, Timing armed, int64_t length);
// The `targets` ascend, and their values are weights. The timing counts from the onsets of `trigger`, or from
// the trial's start if that is -1. `key` is that of Poisson noise, and `stamps` are those of given spikes.
Error add_input(InputKind kind, size_t population, size_t port, NeuronValues targets, InputFrames frames,
                uint64_t key, int64_t trigger, Timing timing, Integers stamps, InputFormula formula);
Error read_faults(Faults* faults);  // the first of each formula on each thread

// Spikes that differ between an input's targets: api/spikes.cpp

typedef struct {
  size_t size;
  const int64_t* index;  // within the population
  const int64_t* stamp;  // ascending
} GivenSpikes;

// Each acts on the input that was added to `population` with `key`. The first replaces its spikes. With the
// second, its targets copy the spikes of the Poisson train that has `common_key`, each with `probability`.
Error give_spikes(size_t population, uint64_t key, GivenSpikes spikes);
Error correlate_spikes(size_t population, uint64_t key, uint64_t common_key, double probability);

// Recording: api/recording.cpp

typedef struct {
  size_t size;
  const int64_t* neuron;
  const int64_t* stamp;
} Spikes;

typedef struct {
  size_t size;
  const int64_t* trigger;
  const int64_t* step;
} Onsets;

Error add_signal(size_t population, const char* variable, Integers indices, int64_t every);

// What has been recorded on this rank since the last such call. `broken` has neurons whose state is NaN.
Error take_activity(Spikes* spikes, Onsets* onsets, Integers* broken);
// `columns` are positions along the signal's indices, and `samples` are (sample, column).
Error take_samples(size_t signal, Integers* columns, Reals* samples);

// Running: api/running.cpp

Error start_trial(int64_t start, int64_t steps);
Error advance(int64_t steps);      // as nest.Simulate does
Error read_slice(int64_t* steps);  // between two exchanges of spikes, with the present inputs
Error settle_step(void);
Error read_clock(int64_t* step);
Error reset_state(void);

// Checkpoints: api/checkpoints.cpp

typedef enum { kPopulation, kProjection, kTriggers, kRelay } PartKind;

typedef struct {
  size_t size;
  const double* value;
  const int64_t* owner;  // a neuron
} OwnedValues;

// `shared` is what every rank holds alike. To be loaded, `owned` must be sorted by owner.
Error save_part(PartKind kind, size_t number, Reals* shared, OwnedValues* owned);
Error load_part(PartKind kind, size_t number, Reals shared, OwnedValues owned);
Error move_clock(int64_t step);

}  // extern "C"
}  // namespace nestspec
