// Philox4x32-10 (Salmon et al. 2011) for a block of counters at once.
#pragma once
#include <cstdint>

#include "Random123/philox.h"
#include "kernel/array.h"
#include "vector/simd.h"

namespace nestspec {

inline auto philox_words(uint64_t key, uint32_t neuron, uint64_t block, uint32_t extra) {
  return r123::Philox4x32()({{neuron, uint32_t(block), uint32_t(block >> 32), extra}},
                            {{uint32_t(key), uint32_t(key >> 32)}});
}

// Word k for the counter (neurons[i], block) goes to out[k * stride + i], for kBlock neurons.
inline void philox(uint64_t key, const uint32_t* neurons, uint64_t block, uint32_t* out, size_t stride) {
#if defined(__AVX2__) && !defined(NESTSPEC_SCALAR)
  // Compilers do not vectorise Random123's. Each word lies in the low half of a 64-bit lane, where the
  // widening multiplication takes it: even neurons in one register, odd ones in the next.
  constexpr size_t kRegisters = kBlock / 4;
  const auto all = [](uint32_t word) { return _mm256_set1_epi32(word); };
  __m256i words[kRegisters][4];
  for (size_t r = 0; r < kRegisters; ++r) {
    const __m256i eight = _mm256_load_si256(reinterpret_cast<const __m256i*>(neurons) + r / 2);
    words[r][0] = r % 2 ? _mm256_srli_epi64(eight, 32) : eight;
    words[r][1] = all(block), words[r][2] = all(block >> 32), words[r][3] = all(0);
  }
#pragma GCC unroll 10
  for (uint32_t round = 0; round < 10; ++round) {
    const __m256i key0 = all(key + round * PHILOX_W32_0), key1 = all((key >> 32) + round * PHILOX_W32_1);
    for (auto& w : words) {
      const __m256i first = _mm256_mul_epu32(w[0], all(PHILOX_M4x32_0));
      const __m256i second = _mm256_mul_epu32(w[2], all(PHILOX_M4x32_1));
      w[0] = _mm256_srli_epi64(second, 32) ^ w[1] ^ key0, w[1] = second;
      w[2] = _mm256_srli_epi64(first, 32) ^ w[3] ^ key1, w[3] = first;
    }
  }
  for (size_t k = 0; k < 4; ++k)
    for (size_t r = 0; r < kRegisters; r += 2)
      _mm256_store_si256(reinterpret_cast<__m256i*>(out + k * stride) + r / 2,
                         _mm256_blend_epi32(words[r][k], _mm256_slli_epi64(words[r + 1][k], 32), 0xAA));
#else
  for (size_t i = 0; i < kBlock; ++i) {
    const auto words = philox_words(key, neurons[i], block, 0);
    for (size_t k = 0; k < 4; ++k) out[k * stride + i] = words.v[k];
  }
#endif
}

}  // namespace nestspec
