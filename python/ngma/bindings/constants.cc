// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"

#include "dsp/frame/burst_shaper.h"
#include "dsp/frame/format.h"
#include "dsp/frame/packet_run.h"
#include "dsp/frame/preamble.h"
#include "dsp/support/antenna_matrix.h"
#include "dsp/support/pulse.h"
#include "dsp/waveform/plan.h"

namespace gr::ngma::bindings {

// The sizes of the signal that the planner, the stations and the simulator reckon with.
void bind_constants(pybind11::module_& module)
{
    // In symbol periods. BURST_PERIODS is all of a burst but its symbols.
    module.attr("PREAMBLE_LENGTH") = preamble::length;
    module.attr("PULSE_HALF_SPAN") = pulse_half_span;
    module.attr("BURST_PERIODS") = pulse_half_span + preamble::length + BurstShaper::tail;
    module.attr("MAX_FRAME_PERIODS") = max_frame_samples;

    // Of a link. MAX_DOPPLER is in cycles per symbol period.
    module.attr("PULSE_TAPS") = default_pulse_taps;
    module.attr("MAX_CHANNEL_TAPS") = max_channel_taps;
    module.attr("MAX_ECHO_CELLS") = max_echo_cells;
    module.attr("MAX_DOPPLER") = max_live_doppler;
    module.attr("MAX_ANTENNAS") = max_antennas;

    // Of a frame.
    module.attr("MAX_PACKETS") = FrameHeader::max_packets;
    module.attr("MAX_FRAME_BYTES") = max_frame_bytes;
    module.attr("CRC_BYTES") = crc_bytes;
    module.attr("SLOT_OVERHEAD_BYTES") = slot_overhead_bytes;
    module.attr("RATE_STEPS") = FrameChoice::rate_denominator;
}

} // namespace gr::ngma::bindings
