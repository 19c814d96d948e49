// Arrays that the SIMD loops can run over without a remainder.
#pragma once
#include <cstddef>
#include <new>
#include <vector>

namespace nestspec {

template <class T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  AlignedAllocator() = default;
  template <class U>
  AlignedAllocator(const AlignedAllocator<U>&) {}
  T* allocate(size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), kAlignment)); }
  void deallocate(T* p, size_t) { ::operator delete(p, kAlignment); }
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
using Array = std::vector<T, AlignedAllocator<T>>;

// An odd multiple of the widest block: rows whose starts are a power of two apart evict each other.
constexpr size_t kBlock = 16;
inline size_t padded(size_t size) { return ((size + kBlock - 1) / kBlock | 1) * kBlock; }

}  // namespace nestspec
