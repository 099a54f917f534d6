// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace gr::ngma {

//! Treats denormal floats as zero within a scope: x86 takes a hundred times longer over them.
class FlushDenormals
{
public:
#ifdef __SSE2__
    FlushDenormals() : d_saved(_mm_getcsr()) { _mm_setcsr(d_saved | flush_and_read_as_zero); }
    ~FlushDenormals() { _mm_setcsr(d_saved); }
#else
    FlushDenormals() {}
#endif
    FlushDenormals(const FlushDenormals&) = delete;
    FlushDenormals& operator=(const FlushDenormals&) = delete;

#ifdef __SSE2__
private:
    static constexpr unsigned flush_and_read_as_zero = 0x8040;
    unsigned d_saved;
#endif
};

} // namespace gr::ngma
