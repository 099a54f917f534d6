// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/fft.h"

#include <gnuradio/fft/fft.h>

namespace gr::ngma {
namespace {

// As soon as the blocks are loaded, the kernels plan their FFTs under GNU Radio's lock.
[[gnu::constructor]] void plan_under_gnu_radios_lock()
{
    share_planner_mutex(gr::fft::planner::mutex());
}

} // namespace
} // namespace gr::ngma
