// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/fft.h"

#include <fftw3.h>
#include <volk/volk_alloc.hh>

#include <atomic>

namespace gr::ngma {
namespace {

std::mutex own_planner_mutex;
std::atomic<std::mutex*> planner_mutex = &own_planner_mutex;

struct Buffers {
    volk::vector<Sample> input;
    volk::vector<Sample> output;
};

Buffers& thread_buffers(int size)
{
    thread_local Buffers buffers;
    if (std::ssize(buffers.input) < size) {
        buffers.input.resize(size);
        buffers.output.resize(size);
    }
    return buffers;
}

fftwf_complex* for_fftw(volk::vector<Sample>& samples)
{
    return reinterpret_cast<fftwf_complex*>(samples.data());
}

// FFTW_ESTIMATE picks the same plan on every run, so that seeded results repeat.
fftwf_plan make_plan(int length, int count, int sign)
{
    Buffers& buffers = thread_buffers(length * count);
    const std::scoped_lock lock(*planner_mutex);
    return fftwf_plan_many_dft(1, &length, count, for_fftw(buffers.input), nullptr, count, 1,
                               for_fftw(buffers.output), nullptr, count, 1, sign, FFTW_ESTIMATE);
}

} // namespace

void share_planner_mutex(std::mutex& mutex) noexcept { planner_mutex = &mutex; }

Fft::Fft(int length, int count)
    : d_size(length * count),
      d_forward(make_plan(length, count, FFTW_FORWARD)),
      d_inverse(make_plan(length, count, FFTW_BACKWARD))
{
}

Fft::~Fft()
{
    const std::scoped_lock lock(*planner_mutex);
    fftwf_destroy_plan(d_forward);
    fftwf_destroy_plan(d_inverse);
}

Sample* Fft::input() const { return thread_buffers(d_size).input.data(); }

const Sample* Fft::execute(fftwf_plan_s* plan) const
{
    Buffers& buffers = thread_buffers(d_size);
    fftwf_execute_dft(plan, for_fftw(buffers.input), for_fftw(buffers.output));
    return buffers.output.data();
}

} // namespace gr::ngma
