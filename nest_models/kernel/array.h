// Arrays that the SIMD loops can run over without a remainder.
#pragma once
#include <sys/mman.h>

#include <cstddef>
#include <new>
#include <vector>

namespace nestspec {

template <class T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr size_t kHugePage = 2 << 20;

  AlignedAllocator() = default;
  template <class U>
  AlignedAllocator(const AlignedAllocator<U>&) {}

  // A spike touches one synapse in each row of a large table. With small pages, each would miss the TLB.
  T* allocate(size_t n) {
    void* memory = ::operator new(n * sizeof(T), alignment(n));
#ifdef MADV_HUGEPAGE
    if (n * sizeof(T) >= kHugePage) madvise(memory, n * sizeof(T), MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory);
  }
  void deallocate(T* p, size_t n) { ::operator delete(p, alignment(n)); }
  static std::align_val_t alignment(size_t n) {
    return std::align_val_t(n * sizeof(T) >= kHugePage ? kHugePage : 64);
  }
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
using Array = std::vector<T, AlignedAllocator<T>>;

template <class T>
struct UnsetAllocator : AlignedAllocator<T> {
  UnsetAllocator() = default;
  template <class U>
  UnsetAllocator(const UnsetAllocator<U>&) {}

  void construct(T* place) { new (place) T; }
};

// An array whose new elements have no value until they are written.
template <class T>
using Buffer = std::vector<T, UnsetAllocator<T>>;

// An odd multiple of the widest block: rows whose starts are a power of two apart evict each other.
constexpr size_t kBlock = 16;
inline size_t padded(size_t size) { return ((size + kBlock - 1) / kBlock | 1) * kBlock; }

}  // namespace nestspec
