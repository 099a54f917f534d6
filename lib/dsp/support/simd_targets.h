// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Include before any Highway header. The kernels keep vectors in structs, which rules out the
// sizeless SVE and RVV, and are planned for eight float lanes, which leaves AVX-512 idle.
#if defined(__x86_64__) || defined(__i386__)
// The second bit above SSSE3 is SSE2, which Highway 1.0 does not name.
#define HWY_DISABLED_TARGETS ((HWY_AVX2 - 1) | HWY_SSSE3 | (HWY_SSSE3 << 2))
#else
// NEON stays on. So does plain C++, which Highway would otherwise leave out where NEON is certain:
// it is the check on the others, and Highway 1.0 needs it on a processor without AES instructions.
#ifndef HWY_COMPILE_ONLY_STATIC
#define HWY_COMPILE_ALL_ATTAINABLE
#endif
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif

namespace gr::ngma {

//! No instruction set in use has more float lanes. Buffers padded to this need no tail loop.
inline constexpr int max_float_lanes = 8;

} // namespace gr::ngma
