// A rule's synapses in the order of their sources, so that a spike finds its weights side by side.
//
// A spike of a target would then touch one weight in each source's stretch. So it only enters a log, and
// acts on a stretch when that source next fires, or when all weights are needed. It then meets the very
// numbers that it would have met at once, so no result depends on when the log is worked off.
#pragma once
#include "kernel/array.h"
#include "kernel/projection.h"
#include "kernel/workarounds.h"
#include "vector/kernels.h"

namespace nestspec {

class SourceOrder {
 public:
  // `row` gives each synapse's, and `table` already has its weights in this order.
  SourceOrder(Array<uint32_t> row, const RuleKernel& kernel, RuleArrays& table)
      : kernel_(kernel),
        a_(table),
        longest_log_(std::min(kSpikesPerRow * a_.rows, a_.synapses / kSynapsesPerEntry) + kShortestLog),
        row_(std::move(row)),
        latest_(a_.rows),
        settled_(a_.sources),
        settled_state_(a_.sources * kernel.source_variables),
        replayed_((kLongestWait + 1) * kernel.source_variables) {
    a_.row = row_.data();
    restart();
  }

  // Call before the spike changes its row's variables.
  void log(uint32_t row) {
    previous_.push_back(std::exchange(latest_[row], previous_.size()));
    step_.push_back(a_.now - log_start_);
    for (size_t k = 0; k < kernel_.row_variables; ++k)
      row_state_.push_back(a_.row_state[k * a_.row_stride + row]);
  }

  // `next` is the source whose weights to fetch from memory meanwhile.
  void presynaptic(const RuleLoops& loops, uint32_t source, uint32_t next) {
    work_off(source);
    loops.stream(a_, source, next);
    mark_settled(source);
  }

  void end_step() {
    if (previous_.size() > longest_log_ or a_.now - log_start_ >= kLongestWait) settle();
  }

  // Brings all weights up to date. Call it before they are read, and before any parameter changes.
  void settle() {
    if (previous_.size() == 1 and log_start_ == a_.now) return;
    const FlushDenormals as_in_a_step;
    for (uint32_t source = 0; source < a_.sources; ++source) work_off(source);
    restart();
  }

  // Empties the log. Call it after the clock or the sources' variables were set.
  void restart() {
    previous_.assign(1, 0), step_.assign(1, 0), row_state_.assign(kernel_.row_variables, 0);
    std::ranges::fill(latest_, 0);
    log_start_ = a_.now;
    for (uint32_t source = 0; source < a_.sources; ++source) mark_settled(source);
  }

  // Calls `visit(source, row, synapse)` for the synapses of these rows.
  void visit(uint32_t first_row, uint32_t end_row, auto visit) const {
    for (uint32_t source = 0; source < a_.sources; ++source) {
      const uint32_t *start = a_.row + a_.source_start[source], *end = a_.row + a_.source_start[source + 1];
      for (auto row = std::lower_bound(start, end, first_row); row < end and *row < end_row; ++row)
        visit(source, *row, row - a_.row);
    }
  }

  // The synapses as a table in the order of its targets would have them.
  std::vector<uint32_t> by_target() const {
    std::vector<uint32_t> order(a_.synapses), next(a_.row_start, a_.row_start + a_.rows);
    for (uint32_t synapse = 0; synapse < a_.synapses; ++synapse) order[next[row_[synapse]]++] = synapse;
    return order;
  }

 private:
  // Emptying the log takes a pass over all synapses. These make that rare, and keep the log small.
  static constexpr size_t kSpikesPerRow = 16, kSynapsesPerEntry = 16, kShortestLog = 1024;
  static constexpr int64_t kLongestWait = 10'000;  // steps

  struct Settled {
    uint32_t entry;  // the first that the source's synapses have yet to meet
    uint32_t step;   // since the log's start
  };

  void mark_settled(uint32_t source) {
    settled_[source] = {uint32_t(previous_.size()), uint32_t(a_.now - log_start_)};
    for (size_t k = 0, n = kernel_.source_variables; k < n; ++k)
      settled_state_[source * n + k] = a_.source_state[k * a_.source_stride + source];
  }

  // Lists each synapse's latest entry, then all the entries before those, and so on. Whether a synapse has
  // one more cannot be predicted, so each is written, and kept only by counting it.
  size_t list_pending(uint32_t source) {
    const uint32_t first = settled_[source].entry, start = a_.source_start[source],
                   end = a_.source_start[source + 1];
    const uint32_t *row = row_.data(), *latest = latest_.data(), *previous = previous_.data();
    const auto with_room = [&](size_t size) {
      if (pending_.size() < size) pending_.resize(2 * size);
      return pending_.data();
    };
    size_t count = 0;
    auto* pending = with_room(end - start);
#pragma GCC unroll 4
    for (uint32_t synapse = start; synapse < end; ++synapse) {
      const uint32_t entry = latest[row[synapse]];
      pending[count] = {synapse, entry}, count += entry >= first;
    }
    for (size_t k = 0, round_end; k < count;) {
      round_end = count, pending = with_room(2 * count - k);
#pragma GCC unroll 4
      for (; k < round_end; ++k) {
        const uint32_t entry = previous[pending[k].entry];
        pending[count] = {pending[k].synapse, entry}, count += entry >= first;
      }
    }
    return count;
  }

  void work_off(uint32_t source) {
    if (settled_[source].entry == previous_.size()) return;
    if (const size_t count = list_pending(source))
      kernel_.work_off(a_, {.pending = pending_.data(),
                            .count = count,
                            .step = step_.data(),
                            .row_state = row_state_.data(),
                            .first_step = settled_[source].step,
                            .last_step = step_.back(),
                            .source_state = settled_state_.data() + source * kernel_.source_variables,
                            .replayed = replayed_.data()});
  }

  const RuleKernel& kernel_;
  RuleArrays& a_;
  const size_t longest_log_;
  const Array<uint32_t> row_;  // by synapse

  // The log, by entry. Entry 0 stands for none.
  std::vector<uint32_t> previous_;  // of the same row
  std::vector<uint32_t> step_;
  std::vector<double> row_state_;
  std::vector<uint32_t> latest_;  // by row
  int64_t log_start_ = 0;

  std::vector<Settled> settled_;       // by source
  std::vector<double> settled_state_;  // (source, variable)
  std::vector<Backlog::Pending> pending_;
  std::vector<double> replayed_;
};

}  // namespace nestspec
