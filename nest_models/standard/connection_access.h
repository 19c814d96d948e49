// Access to the connections of one ordinary synapse model.
//
// NEST's plastic synapses act only when a presynaptic spike passes. `Model::catch_up` applies what has
// happened since, without such a spike.
#pragma once
#include "archiving_node.h"
#include "connector_base_impl.h"
#include "connector_model_impl.h"
#include "kernel/access.h"
#include "kernel/private_members.h"
#include "kernel_manager.h"

namespace nestspec {

inline nest::Time kernel_time() { return nest::kernel().simulation_manager.get_clock(); }

// Its user reveals `C_` of the connector, and `t_lastspike_` of a connection that reads its target.
template <class Model>
class ConnectionAccessFor : public ConnectionAccess {
  using Connection = typename Model::Connection;

  static auto& all(const Store& store) {
    return hidden<"C_">(*static_cast<nest::Connector<Connection>*>(store.connector));
  }
  static auto& model(const Store& store) {
    return *static_cast<nest::GenericConnectorModel<Connection>*>(store.model);
  }

  static void catch_up(const Store& store, Connection& connection) {
    Model::catch_up(connection, store.thread, model(store).get_common_properties());
  }

  static Connection caught_up_copy(const Store& store, size_t index) {
    Connection copy = all(store)[index];
    if constexpr (Model::kReadsTarget) {
      // A target drops a spike once each synapse has read it. Neither this look nor the copy's may count.
      std::deque<nest::histentry>::iterator spike, end;
      const double delay = copy.get_delay();
      copy.get_target(store.thread)
          ->get_history(hidden<"t_lastspike_">(copy) - delay, kernel_time().get_ms() - delay, &spike, &end);
      catch_up(store, copy);
      for (; spike != end; ++spike) spike->access_counter_ -= 2;
    } else {
      catch_up(store, copy);
    }
    return copy;
  }

 public:
  double weight(const Store& store, size_t index) const override {
    return Model::weight(caught_up_copy(store, index));
  }

  double variable(const Store& store, size_t index, const std::string& name) const override {
    Dictionary status;
    caught_up_copy(store, index).get_status(status);
    return status.get<double>(name);
  }

  long delay(const Store& store, size_t index) const override { return all(store)[index].get_delay_steps(); }

  void set_weight(const Store& store, size_t index, double weight) const override {
    catch_up(store, all(store)[index]);
    all(store)[index].set_weight(weight);
  }

  void catch_up(const Store& store) const override {
    for (Connection& connection : all(store)) catch_up(store, connection);
  }

  void take_parameters(const Store& store, bool learning) const override {
    for (Connection& connection : all(store))
      Model::take_parameters(connection, model(store).get_default_connection(), learning);
  }

  void reset(const Store& store) const override {
    if constexpr (requires { Model::reset; })
      for (Connection& connection : all(store)) {
        catch_up(store, connection);
        Model::reset(connection, model(store).get_default_connection());
      }
  }

  void archive(const Store& store, size_t index, Archive& archive) const override {
    Model::archive(all(store)[index], archive);
  }
};

}  // namespace nestspec
