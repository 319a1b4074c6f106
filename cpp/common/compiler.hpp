// Everything that depends on the compiler. The other files are standard C++20.
#pragma once

#include <cstdint>  // defines __GLIBC__

// `Wide` is a signed integer of 128 bits. Defining HMSCHED_PORTABLE gives any compiler what MSVC gets.
#if defined(__SIZEOF_INT128__) && !defined(_MSC_VER) && !defined(HMSCHED_PORTABLE)
namespace hmsched {
using Wide = __int128;
}
#else
#include "common/int128.hpp"
namespace hmsched {
using Wide = Int128;
}
#endif

// Promises that no pass of the next loop reads what an earlier pass wrote.
#if defined(__GNUC__) && !defined(__clang__) && !defined(HMSCHED_PORTABLE)
#define HMSCHED_INDEPENDENT _Pragma("GCC ivdep")
#else
#define HMSCHED_INDEPENDENT
#endif

// Keeps the next short loop a loop. Unrolled first, it would not become vector instructions.
#if defined(__GNUC__) && !defined(__clang__) && !defined(HMSCHED_PORTABLE)
#define HMSCHED_LANES _Pragma("GCC unroll 4")
#else
#define HMSCHED_LANES
#endif

// Compiles a function for several vector instruction sets. The loader picks one, so a wheel runs on every processor.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) && \
    !defined(HMSCHED_PORTABLE)
#define HMSCHED_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define HMSCHED_VECTORISED
#endif
