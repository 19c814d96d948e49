// What access to any neuron model has in common. neuron.cpp.jinja2 adds the members of each.
#pragma once
#include <stdexcept>

#include "kernel/access.h"

namespace nestspec {

// Where a model keeps state outside its State_ and Buffers_, or does not leave that state alone when it is
// set and prepared. builtin_neurons.h has those that do; see NodeAccess for the functions.
struct NoQuirks {
  static void state(auto&, Archive&) {}
  static void restart(auto&) {}
  static void prepare(auto&, int64_t) {}
};

template <class Model>
struct Quirks : NoQuirks {};

template <class Model, bool kBuiltin>
class NodeAccessFor : public NodeAccess {
 public:
  void restart(nest::Node& node) const override { Quirks<Model>::restart(own(node)); }
  void prepare(nest::Node& node, int64_t steps) const override { Quirks<Model>::prepare(own(node), steps); }

  Reader reader(nest::Node& any, const std::string& variable) const override {
    Model& node = own(any);
    if constexpr (requires { node.recordablesMap_; }) {
      if (const auto found = node.recordablesMap_.find(variable); found != node.recordablesMap_.end()) {
        if constexpr (requires { found->second(); })
          return [&node, get = found->second] {
            // The arrays with an entry for each receptor are empty until the first run is prepared.
            if (kBuiltin and not node.initialized_) node.pre_run_hook();
            return get();
          };
        else
          return [&node, get = found->second] { return (node.*get)(); };
      }
    }
    throw std::runtime_error("the model cannot record " + variable);
  }

  double& current(nest::Node&, size_t) const override {
    throw std::runtime_error("the model takes no current");
  }

  bool current_is_parameter() const override { return kBuiltin; }

 protected:
  static Model& own(nest::Node& node) { return static_cast<Model&>(node); }
};

}  // namespace nestspec
