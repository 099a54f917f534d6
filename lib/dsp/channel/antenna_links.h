// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/multipath.h"
#include "dsp/support/antenna_matrix.h"

namespace gr::ngma {

//! H = at_antennas (turns o W) at_ports, where o multiplies entry by entry.
struct AntennaMixing {
    explicit AntennaMixing(const ChannelSettings& settings);

    AntennaMatrix at_antennas;
    AntennaMatrix turns{};
    AntennaMatrix at_ports;
};

//! The multipath from every port to every antenna, in the Kronecker model of 3GPP TS 36.104,
//! annex B.5: H = R_antennas^1/2 W R_ports^1/2, where each entry of W fades on its own.
class AntennaLinks
{
public:
    explicit AntennaLinks(const ChannelSettings& settings);

    // As for Multipath. The numbers of antennas and ports stay.
    void configure(const ChannelSettings& settings, bool same_rays);
    void wait(double samples);
    int tap_count() const;
    TapSource::Extent extent() const { return d_links[0].multipath.extent(); }

    //! \param in  [port][sample]; it is overwritten
    //! \param out [antenna][sample]
    void filter(std::span<Sample> in, std::span<Sample> out);

    //! [antenna][port][tap], with tap_count() taps.
    void taps(double ahead, std::span<Sample> out) const;

private:
    struct Link {
        int antenna;
        int port;
        Multipath multipath;
    };

    int d_antennas;
    int d_ports;
    std::vector<Link> d_links;
    AntennaMixing d_mixing;
    Samples d_filtered;
};

} // namespace gr::ngma
