// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <mutex>

struct fftwf_plan_s;

namespace gr::ngma {

//! FFTW's planner is not thread-safe, so all its users in a process must lock one mutex. This hands
//! in theirs. Call it before other threads make an Fft.
void share_planner_mutex(std::mutex& mutex) noexcept;

//! Unscaled FFTs of `count` interleaved sequences of `length` samples.
//! The plans are shared and each thread has its own buffers, so all threads may use one object.
class Fft
{
public:
    explicit Fft(int length, int count = 1);
    ~Fft();
    Fft(const Fft&) = delete;
    Fft& operator=(const Fft&) = delete;

    //! Fill this, then call forward() or inverse(). Their result lasts until the next transform.
    Sample* input() const;
    const Sample* forward() const { return execute(d_forward); }
    const Sample* inverse() const { return execute(d_inverse); }

private:
    const Sample* execute(fftwf_plan_s* plan) const;

    int d_size;
    fftwf_plan_s* d_forward;
    fftwf_plan_s* d_inverse;
};

} // namespace gr::ngma
