// A vector for the kernels to read and write: it starts on a cache line, and resize() does not
// fill it.

#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace stem::tracker {

template <class T>
struct BufferAllocator {
  using value_type = T;
  static constexpr std::align_val_t kCacheLine{64};

  BufferAllocator() = default;
  template <class U>
  BufferAllocator(const BufferAllocator<U>&) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(operator new(count * sizeof(T), kCacheLine));
  }
  void deallocate(T* values, std::size_t) { operator delete(values, kCacheLine); }
  template <class U>
  void construct(U*) {}

  bool operator==(const BufferAllocator&) const { return true; }
  bool operator!=(const BufferAllocator&) const { return false; }
};

template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace stem::tracker
