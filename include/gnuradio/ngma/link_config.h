// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

class Access;
class PilotLayout;

//! Checked settings, and what follows from them. Immutable, and cheap to copy.
class LinkConfig
{
public:
    explicit LinkConfig(const LinkSettings& settings = {});

    const LinkSettings& settings() const { return *d_settings; }

    // For programs. The library asks its parts what they do, never which they are.
    bool is_scma() const { return d_settings->access.starts_with("scma"); }
    bool is_uplink() const { return d_settings->access == "scma-uplink"; }
    bool is_rsma() const { return d_settings->access == "rsma"; }

    int users() const;
    //! The transmitter's antenna ports.
    int ports() const;
    //! The receiver's antennas.
    int antennas() const;
    int transmitters() const;
    int users_per_transmitter() const { return users() / transmitters(); }
    double symbol_rate() const { return d_settings->sample_rate / d_settings->samples_per_symbol; }
    //! The largest Doppler shift to either side that pilots and preamble are good for.
    double max_doppler_hz() const;
    //! The longest delay of a path after the first that prefix and pilots cover.
    double max_delay_s() const;
    const std::shared_ptr<const Waveform>& waveform() const;

    //! The mean power of the transmitter's samples during a frame.
    double signal_power() const { return d_signal_power; }

    int max_packet_bytes() const { return d_max_packet_bytes; }

    //! Why the link will not decode, or empty.
    std::string warning() const;

    //! For each setting that was changed and that none of the link's parts uses, why not.
    std::map<std::string, std::string> idle_settings() const;

    // For the library's own use.
    const Access& access() const { return *d_access; }
    const std::shared_ptr<const PilotLayout>& pilot_layout(int transmitter = 0) const;

private:
    std::shared_ptr<const LinkSettings> d_settings;
    std::shared_ptr<const Access> d_access;
    double d_signal_power = 0;
    int d_max_packet_bytes = 0;
};

} // namespace gr::ngma
