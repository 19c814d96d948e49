// What the calls of api.h do with their arguments, their results and their errors.
#pragma once
#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernel/api.h"

namespace nestspec {

inline std::string last_error;

// No exception may reach Python.
template <class Body>
Error guarded(Body body) {
  try {
    body();
    return nullptr;
  } catch (const std::bad_alloc&) {
    last_error = "out of memory";
  } catch (const std::exception& error) {
    last_error = error.what();
  }
  return last_error.c_str();
}

inline void require(bool condition, const char* message) {
  if (not condition) throw std::invalid_argument(message);
}

// Integers, Reals or Names, as a range.
auto view(const auto& array) { return std::span(array.data, array.size); }

inline std::vector<std::string> strings(Names names) { return {names.data, names.data + names.size}; }

inline bool all_below(std::span<const int64_t> indices, size_t end) {
  return std::ranges::all_of(indices, [=](int64_t index) { return size_t(index) < end; });
}

// An array of a result. Python then owns it, and gives it to `release` in the end.
template <class T>
const T* hand_over(const auto& values) {
  T* array = static_cast<T*>(std::malloc(std::max<size_t>(values.size(), 1) * sizeof(T)));
  if (not array) throw std::bad_alloc();
  std::copy(values.begin(), values.end(), array);
  return array;
}

// The same, emptying the vector, so that a large result is never held twice as a whole.
template <class T>
const T* hand_over(std::vector<T>&& values) {
  const std::vector<T> taken = std::move(values);
  return hand_over<T>(taken);
}

// Libraries stay loaded. Unlike `nest.Install`, this lets NEST be reset while the kernel holds pointers.
template <class Function>
Function* function_of(const char* library, const char* name) {
  void* handle = dlopen(library, RTLD_NOW);
  void* function = handle ? dlsym(handle, name) : nullptr;
  if (not function) throw std::runtime_error(dlerror());
  return reinterpret_cast<Function*>(function);
}

// What a compiled model offers: see kernel/access.h and vector/kernels.h.
template <class Model>
const Model& model_of(const char* library) {
  return *static_cast<const Model*>(function_of<const void*()>(library, "nestspec_model")());
}

}  // namespace nestspec
