// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::ngma {

struct QamInformation {
    double bit_capacity; //!< The mutual information of a bit and its LLR.
    double mmse;         //!< Of a point, from its bits' LLRs.
};

//! In Gaussian noise, from a table.
//! \param modulation indexes modulation_names
QamInformation qam_information(int modulation, double snr);

} // namespace gr::ngma
