// What NEST's interface hides of its ordinary models. standard/ implements this once for each model.
#pragma once
#include <functional>
#include <string>

#include "kernel/archive.h"

namespace nest {
class Node;
class ConnectorBase;
class ConnectorModel;
}  // namespace nest

namespace nestspec {

using Reader = std::function<double()>;

struct NodeAccess {
  virtual void state(nest::Node&, Archive&) const = 0;
  virtual void buffers(nest::Node&, Archive&) const = 0;
  // After `state` has put a node back to its start: whatever else a new node would have.
  virtual void restart(nest::Node&) const = 0;
  // Before each run, and before NEST prepares the node. `steps` are left of the trial.
  virtual void prepare(nest::Node&, int64_t steps) const = 0;
  virtual Reader reader(nest::Node&, const std::string& variable) const = 0;
  // The number that the next step takes as this port's current.
  virtual double& current(nest::Node&, size_t port) const = 0;
  // Whether that number is a parameter, to be put back after the step, or a buffer that the step replaces.
  virtual bool current_is_parameter() const = 0;
};

struct ConnectionAccess {
  // The connections of one synapse model on one thread.
  struct Store {
    nest::ConnectorBase* connector;
    nest::ConnectorModel* model;  // its default connection holds the parameters and the initial state
    size_t thread;
  };

  virtual double weight(const Store&, size_t index) const = 0;  // up to date, changing nothing
  virtual double variable(const Store&, size_t index, const std::string& name) const = 0;  // likewise
  virtual long delay(const Store&, size_t index) const = 0;
  virtual void set_weight(const Store&, size_t index, double weight) const = 0;
  virtual void catch_up(const Store&) const = 0;
  virtual void take_parameters(const Store&, bool learning) const = 0;
  virtual void reset(const Store&) const = 0;
  virtual void archive(const Store&, size_t index, Archive&) const = 0;
};

}  // namespace nestspec
