// The definitions of api.h. They are compiled as one, since NEST's headers are slow to parse.
#include "kernel/api/checkpoints.cpp"
#include "kernel/api/inputs.cpp"
#include "kernel/api/network.cpp"
#include "kernel/api/populations.cpp"
#include "kernel/api/projections.cpp"
#include "kernel/api/recording.cpp"
#include "kernel/api/running.cpp"
#include "kernel/api/spikes.cpp"
