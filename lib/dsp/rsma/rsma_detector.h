// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"
#include "dsp/rsma/rsma_signal.h"

namespace gr::ngma {

//! The SIC-free, SIC or joint receiver. Of precoded private streams it reads only `user`'s.
std::unique_ptr<Detector> make_rsma_detector(RsmaSignal signal, const DetectorOptions& options,
                                             int user);

} // namespace gr::ngma
