// State as rows of numbers, each owned by a neuron, so that any layout of ranks and threads can load it.
// One function per class both saves and loads: it passes its members to an Archive.
#pragma once
#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace nestspec {

class Archive {
 public:
  static constexpr int64_t kShared = -1;  // the owner of what every thread holds alike

  std::vector<double> values, owners;  // what was saved

  Archive() = default;
  // To load from rows sorted by owner.
  Archive(std::span<const double> values, std::span<const double> owners)
      : loading_(true), source_(values), source_owners_(owners) {}

  bool loading() const { return loading_; }

  // What follows belongs to this neuron. Each may be named once.
  void seek(int64_t owner) {
    owner_ = owner;
    if (not loading_) return;
    finish();
    const auto [first, last] = std::ranges::equal_range(source_owners_, double(owner));
    next_ = first - source_owners_.begin();
    end_ = last - source_owners_.begin();
  }

  void finish() const {
    if (next_ != end_) mismatch();
  }

  template <class T>
  requires std::is_arithmetic_v<T>
  void operator()(T& value) {
    if (not loading_) {
      values.push_back(value);
      owners.push_back(owner_);
    } else if (next_ < end_) {
      value = static_cast<T>(source_[next_++]);
    } else {
      mismatch();
    }
  }

  template <class T, size_t n>
  void operator()(T (&items)[n]) {
    for (auto& item : items) (*this)(item);
  }

  template <class T, size_t n>
  void operator()(std::array<T, n>& items) {
    for (auto& item : items) (*this)(item);
  }

  template <class T>
  void operator()(std::vector<T>& items) {
    size_t size = items.size();
    (*this)(size);
    items.resize(size);
    for (size_t i = 0; i < size; ++i) {
      if constexpr (std::is_same_v<T, bool>) {
        bool item = items[i];
        (*this)(item);
        items[i] = item;
      } else {
        (*this)(items[i]);
      }
    }
  }

  // NEST's ring buffers.
  template <class T>
  requires requires(T ring) { ring.buffer_; }
  void operator()(T& ring) { (*this)(ring.buffer_); }

 private:
  [[noreturn]] static void mismatch() {
    throw std::runtime_error("the checkpoint does not fit this network");
  }

  bool loading_ = false;
  std::span<const double> source_, source_owners_;
  size_t next_ = 0, end_ = 0;
  int64_t owner_ = kShared;
};

}  // namespace nestspec
