// The memory of a thread's ring of inputs. Only rules add to steps ahead, so without them it has one row.
#pragma once
#include <bit>

#include "kernel/array.h"
#include "vector/kernels.h"
#include "vector/simd.h"

namespace nestspec {

class InputStore : public InputRing {
 public:
  InputStore() : InputRing{} {}

  // Makes room for this many steps from `now` on, and keeps what has been added.
  void reach(int64_t now, size_t steps) {
    if (slots and steps <= mask + 1) return;
    const size_t depth = std::bit_ceil(steps);
    Array<double> rows(depth * stride, simd::kNoInput);
    for (size_t step = now; slots and step <= now + mask; ++step)
      std::copy_n(at(step), stride, &rows[step % depth * stride]);
    rows_.swap(rows), slots = rows_.data(), mask = depth - 1;
  }

  void clear() { std::ranges::fill(rows_, simd::kNoInput); }

 private:
  Array<double> rows_;
};

}  // namespace nestspec
