// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_layout.h"
#include "dsp/rsma/rate_split.h"
#include "dsp/support/numeric.h"

namespace gr::ngma {

//! The cells that the common stream may use, and the subcarriers of the private ones.
//!
//! With c1 = c1' / 2n, AFDM cell i reaches only the subcarriers m = i modulo c1': its residue
//! class. Class 0 holds the pilot and no private data. In OFDM-only RSMA each subcarrier is a
//! class.
class RsmaGrid
{
public:
    RsmaGrid(std::shared_ptr<const PilotLayout> layout, int users);

    const PilotLayout& layout() const { return *d_layout; }
    const Waveform& common_waveform() const { return *d_layout->waveform(); }
    const std::shared_ptr<const Waveform>& private_waveform() const { return d_private_waveform; }
    int n() const { return common_waveform().size(); }
    int users() const { return d_users; }
    bool spreads() const { return d_layout->comb_spacing() > 0; }
    int classes() const { return spreads() ? d_layout->comb_spacing() : n(); }
    int subcarriers() const { return count_of(d_subcarriers); }

    //! Common cells that share their class with private data.
    std::vector<int> overlaid_cells(double load) const;
    int overlaid_count(double load) const;
    //! Common cells in the pilot's class.
    const std::vector<int>& extra_cells() const { return d_extra; }

    std::vector<int> private_cells(int user, bool precoded) const;
    int private_count(bool precoded) const;
    //! Known symbols that show a receiver the gain of this user's precoder.
    std::vector<int> reference_cells(int user) const;

    //! The private power on a subcarrier that gives the symbol unit power.
    double private_power(const RateSplit& split) const;
    //! Coded bits in a symbol: the common stream's, then each private one's.
    std::vector<int> stream_bits(const RateSplit& split) const;

private:
    int references() const { return std::max(subcarriers() / (12 * d_users), 1); }

    std::shared_ptr<const PilotLayout> d_layout;
    std::shared_ptr<const Waveform> d_private_waveform;
    int d_users;
    std::vector<int> d_overlaid;
    std::vector<int> d_extra;
    std::vector<int> d_subcarriers;
};

} // namespace gr::ngma
