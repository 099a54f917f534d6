// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/codeword_signal.h"
#include "dsp/settings/setting.h"

namespace gr::ngma {

inline constexpr int max_packet_bytes = 4096;

//! An access scheme: how a link's users share its cells. It is immutable.
class Access
{
public:
    virtual ~Access() = default;
    Access(const Access&) = delete;
    Access& operator=(const Access&) = delete;

    int users() const { return d_users; }
    //! Each has a pilot and a channel of its own. They may be the ports of one radio.
    int transmitters() const { return count_of(d_layouts); }
    //! Each has a clock, a carrier and users of its own.
    virtual int radios() const { return transmitters(); }
    //! The first of this link's radio's users.
    int first_user() const { return radios() > 1 ? own_transmitter() : 0; }
    //! Which of them this link's transmitter is.
    virtual int own_transmitter() const { return 0; }
    const PilotLayouts& layouts() const { return d_layouts; }

    virtual int ports() const { return 1; }
    //! What this port multiplies each stream by. The first is for the preamble and header too.
    virtual Samples port_weights() const { return {1.0F}; }
    //! The weights of all ports, [port][stream], for a row of the ports' gains at each user.
    //! Refuses if there is nothing to steer.
    virtual Samples steer(const Matrix& port_channel) const;
    //! The choice for the frame with this sequence number, which may add a sounding.
    virtual FrameChoice with_sounding(FrameChoice choice, int /*sequence*/) const { return choice; }

    //! 0 if each frame has a header. Otherwise none has, and all have room for this many bytes.
    virtual int slot_bytes() const { return 0; }
    //! The signal of a header, which is QPSK.
    const std::shared_ptr<const Signal>& header_signal() const { return d_header_signal; }

    //! Null unless its frames are lean. Then it reads each cell's first bits, whatever a frame
    //! chose.
    const std::shared_ptr<const Signal>& lean_header_signal() const { return d_lean_header_signal; }

    //! What the link's settings choose.
    virtual FrameChoice choice() const = 0;
    //! Null for a choice that this scheme cannot carry.
    virtual std::shared_ptr<const Signal> signal(const FrameChoice& choice) const = 0;

    std::shared_ptr<const Signal> chosen_signal() const { return signal(choice()); }
    virtual DetectorUse detector_use() const = 0;
    //! Why the link will not decode, or empty.
    virtual std::string warning() const { return {}; }

protected:
    //! \param header_amplitude of a header's QPSK points
    Access(int users, PilotLayouts layouts, float header_amplitude);
    Access(int users, PilotLayouts layouts, std::shared_ptr<const Signal> header_signal);

    //! Makes the frames lean, if the settings say so.
    void offer_lean_frames(const LinkSettings& settings, SignalMap header_map,
                           const char* receiver);

private:
    int d_users;
    PilotLayouts d_layouts;
    std::shared_ptr<const Signal> d_header_signal;
    std::shared_ptr<const Signal> d_lean_header_signal;
};

} // namespace gr::ngma
