// Saving and loading the state, one part at a time.
#include "kernel/api/network.h"

namespace nestspec {
namespace {

void archive_part(Hub& hub, PartKind kind, size_t number, Archive& archive) {
  const bool shared = archive.loading() or &hub == hubs[0];  // what all threads hold alike is saved once
  if (kind == kPopulation)
    hub.populations.at(number)->archive(archive, kernel_step());
  else if (kind == kProjection)
    hub.projections.at(number)->archive(archive, kernel_step(), shared);
  else if (kind == kRelay)
    hub.relays.at(number).archive(archive, kernel_step());
  else if (shared)
    hub.triggers.archive(archive);
}

}  // namespace

extern "C" {

Error save_part(PartKind kind, size_t number, Reals* shared, OwnedValues* owned) {
  return guarded([&] {
    settle();
    Archive archive;
    for (Hub* hub : hubs) archive_part(*hub, kind, number, archive);
    const size_t common = std::ranges::count(archive.owners, Archive::kShared);  // they come first
    owned->size = archive.owners.size() - common;
    owned->owner = hand_over<int64_t>(std::span(archive.owners).subspan(common));
    std::vector<double>().swap(archive.owners);
    owned->value = hand_over<double>(std::span(archive.values).subspan(common));
    *shared = {common, hand_over<double>(std::span(archive.values).first(common))};
  });
}

Error load_part(PartKind kind, size_t number, Reals shared, OwnedValues owned) {
  return guarded([&] {
    std::vector<double> values(shared.data, shared.data + shared.size), owners(shared.size, Archive::kShared);
    values.insert(values.end(), owned.value, owned.value + owned.size);
    owners.insert(owners.end(), owned.owner, owned.owner + owned.size);
    on_threads([&](Hub& hub) {
      Archive archive(values, owners);
      archive_part(hub, kind, number, archive);
      archive.finish();
    });
  });
}

Error move_clock(int64_t step) {
  return guarded([&] {
    set_kernel_step(step);
    for (Hub* hub : hubs) hub->settled = step;
  });
}

}  // extern "C"
}  // namespace nestspec
