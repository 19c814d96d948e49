// Acts on sums of weights at intervals: restores them, or holds them near a limit.
#pragma once
#include <cmath>
#include <memory>
#include <numeric>

#include "kernel/api.h"
#include "kernel/archive.h"
#include "kernel/outgoing_sums.h"
#include "vector/kernels.h"

namespace nestspec {

class Normalizer {
 public:
  struct Settings : Normalization {
    std::shared_ptr<OutgoingSums> outgoing;  // null if those sums play no part
    size_t thread;
  };

  // `first_row` gives each target's rows.
  Normalizer(const Settings& settings, const RuleKernel& kernel, const RuleArrays& table,
             const std::vector<uint32_t>& first_row)
      : settings_(settings), kernel_(kernel), a_(table), first_row_(first_row), kept_(first_row.size() - 1) {}

  bool acts() const { return settings_.every; }

  // A target's present weights become those whose sums are restored.
  void adopt(size_t target) { kept_[target] = sum(target), outgoing_known_ = false; }

  // All threads and ranks make these two calls together.
  void begin_step() {
    if (not restores_outgoing() or outgoing_known_) return;
    kept_outgoing_.clear();
    for (const auto& sum : outgoing_sums()) kept_outgoing_.push_back(sum.weight);
    outgoing_known_ = true;
  }

  void end_step() {
    if (not acts() or a_.now % settings_.every) return;
    kernel_.learning.update_weights(a_);
    if (settings_.outgoing) outgoing_corrections();
    for (size_t target = 0; target < kept_.size(); ++target)
      if (first_row_[target] < first_row_[target + 1]) correct(target);
  }

  void archive_shared(Archive& archive) {
    if (restores_outgoing()) archive(outgoing_known_), archive(kept_outgoing_);
  }
  void archive_target(Archive& archive, size_t target) { archive(kept_[target]); }

 private:
  struct Correction {
    double factor = 1, offset = 0;
  };

  std::span<double> weights_onto(size_t target) const {
    return {a_.synapse_state + a_.row_start[first_row_[target]],
            a_.synapse_state + a_.row_start[first_row_[target + 1]]};
  }

  bool restores_outgoing() const { return settings_.outgoing and settings_.mode != kCompetition; }

  // In sixteen running sums, which a vector unit can add at once and any CPU adds alike.
  double sum(size_t target) const {
    using Four = double __attribute__((vector_size(32), aligned(8), may_alias));
    constexpr size_t kAhead = 512;  // weights; the table is mostly outside the cache
    const auto weights = weights_onto(target);
    Four parts[4] = {};
    size_t k = 0;
    for (; k + 16 <= weights.size(); k += 16)
      for (size_t part = 0; part < 4; ++part) {
        if (part % 2) __builtin_prefetch(&weights[k] + 4 * part + kAhead, 1);
        parts[part] += *reinterpret_cast<const Four*>(&weights[k + 4 * part]);
      }
    const Four all = (parts[0] + parts[1]) + (parts[2] + parts[3]);
    return std::accumulate(weights.begin() + k, weights.end(), (all[0] + all[1]) + (all[2] + all[3]));
  }

  const std::vector<OutgoingSums::Sum>& outgoing_sums() const {
    return settings_.outgoing->over(settings_.thread, {a_.source, a_.synapses}, a_.synapse_state);
  }

  Correction correction(double present, double kept, double synapses) const {
    if (not std::isnan(settings_.total)) kept = settings_.total;
    switch (settings_.mode) {
      case kSubtractive:
        return {1, (kept - present) / synapses};
      case kDivisive:
        return {present != 0 ? kept / present : 1, 0};
      default:
        return {1, -settings_.gain * std::max(present - settings_.limit, 0.0)};
    }
  }

  void outgoing_corrections() {
    const auto& sums = outgoing_sums();
    kept_outgoing_.resize(sums.size()), by_source_.resize(sums.size());
    for (size_t source = 0; source < sums.size(); ++source)
      by_source_[source] = correction(sums[source].weight, kept_outgoing_[source], sums[source].synapses);
  }

  // Both kinds of sum are taken before either changes a weight, and the bounds come last.
  void correct(size_t target) {
    const auto weights = weights_onto(target);
    const Correction own =
        settings_.sums != kOutgoing ? correction(sum(target), kept_[target], weights.size()) : Correction();
    if (settings_.outgoing) {
      const uint32_t* source = a_.source + a_.row_start[first_row_[target]];
      for (size_t k = 0; k < weights.size(); ++k)
        weights[k] = weights[k] * by_source_[source[k]].factor + by_source_[source[k]].offset;
    }
    const size_t first = weights.data() - a_.synapse_state;
    kernel_.rescale(a_, first, first + weights.size(), own.factor, own.offset);
  }

  const Settings settings_;
  const RuleKernel& kernel_;
  const RuleArrays& a_;
  const std::vector<uint32_t>& first_row_;
  std::vector<double> kept_, kept_outgoing_;  // the sums to restore: by target, and by source
  std::vector<Correction> by_source_;
  bool outgoing_known_ = false;
};

}  // namespace nestspec
