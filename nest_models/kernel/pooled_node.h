// The NEST node of a pooled neuron. It is frozen and holds no state, but it can be connected, set and
// recorded like any other.
#pragma once
#include <memory>

#include "dict_util.h"
#include "kernel/pool.h"
#include "kernel_manager.h"
#include "node.h"
#include "universal_data_logger_impl.h"

namespace nestspec {

class PooledNode : public nest::Node {
 public:
  using nest::Node::handle;
  using nest::Node::handles_test_event;

  PooledNode() = default;
  PooledNode(const PooledNode& other) : nest::Node(other) {}

  // A node enters `logged` when a multimeter connects to it.
  void bind(Pool& pool, size_t lane, std::vector<PooledNode*>& logged) {
    pool_ = &pool, lane_ = lane, logged_ = &logged;
    set_frozen_(true);
  }

  size_t send_test_event(nest::Node& target, size_t receptor, nest::synindex, bool) override {
    nest::SpikeEvent event;
    event.set_sender(*this);
    return target.handles_test_event(event, receptor);
  }

  size_t handles_test_event(nest::SpikeEvent&, size_t receptor) override {
    return checked(receptor, pool().spike_port(receptor), pool().names.spike_ports);
  }

  size_t handles_test_event(nest::CurrentEvent&, size_t receptor) override {
    return checked(receptor, receptor, pool().names.current_ports);
  }

  size_t handles_test_event(nest::DataLoggingRequest& request, size_t receptor) override {
    checked(receptor, receptor, 1);
    if (not log_) {
      log_ = std::make_unique<Log>(*this);
      logged_->push_back(this);
    }
    return log_->logger.connect_logging_device(request, log_->recordables);
  }

  void handle(nest::SpikeEvent& event) override {
    pool_->expect(arrival(event) - 1, false, event.get_rport(), lane_,
                  event.get_weight() * event.get_multiplicity());
  }

  // As in NEST's own models, a current acts from the step after its arrival.
  void handle(nest::CurrentEvent& event) override {
    pool_->expect(arrival(event), true, event.get_rport(), lane_, event.get_weight() * event.get_current());
  }

  void handle(nest::DataLoggingRequest& request) override { log_->logger.handle(request); }
  void record(int64_t step) { log_->logger.record_data(step); }
  double get_state_element(size_t k) { return log_->readers[k](); }

  void get_status(Dictionary& status) const override {
    if (not pool_) return;
    for (const auto* names : {&pool_->names.parameters, &pool_->names.states})
      for (const auto& name : *names) status[name] = pool_->find(name)[lane_];
    status[nest::names::recordables] = recordable_names();
  }

  void set_status(const Dictionary& status) override {
    if (not pool_) return;
    for (const auto* names : {&pool_->names.parameters, &pool_->names.states})
      for (const auto& name : *names) {
        if (not status.known(name)) continue;
        double& value = pool_->to_change(name)[lane_];
        if (std::holds_alternative<bool>(status.at(name)))
          value = status.get<bool>(name);
        else
          nest::update_value_param(status, name, value, this);
      }
  }

 private:
  struct Log {
    nest::DynamicUniversalDataLogger<PooledNode> logger;
    nest::DynamicRecordablesMap<PooledNode> recordables;
    std::vector<Reader> readers;

    explicit Log(PooledNode& node) : logger(node) {
      for (const auto& name : node.recordable_names()) {
        recordables.insert(name, {node, readers.size()});
        readers.push_back(node.pool_->reader(name, node.lane_));
      }
    }
  };

  Pool& pool() const {
    if (not pool_)
      throw nest::IllegalConnection("Only nestspec can create the neurons of its vector engine.");
    return *pool_;
  }

  std::vector<std::string> recordable_names() const {
    auto names = pool_->names.states;
    names.insert(names.end(), pool_->names.observables.begin(), pool_->names.observables.end());
    return names;
  }

  size_t checked(size_t receptor, size_t port, size_t ports) const {
    if (port >= ports) throw nest::UnknownReceptorType(receptor, get_name());
    return port;
  }

  static int64_t arrival(nest::Event& event) {
    return event.get_stamp().get_steps() + event.get_delay_steps();
  }

  void pre_run_hook() override {
    if (log_) log_->logger.init();
  }
  void update(const nest::Time&, const long, const long) override {}

  Pool* pool_ = nullptr;
  size_t lane_ = 0;
  std::vector<PooledNode*>* logged_ = nullptr;
  std::unique_ptr<Log> log_;
};

}  // namespace nestspec
