// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/channel_settings.h>

// The channels that are lists of paths. All settings here have been validated.
namespace gr::ngma {

inline constexpr int max_paths = 256;

//! The user's paths or the model's, on the settings' grid, at a mean total power of 1.
//! A train or a measured response has none.
std::vector<Path> paths_of(const ChannelSettings& settings);

//! A fading path's Doppler shift, in Hz, on the settings' grid.
//! \param quantile from 0 to 1, along the doppler_spectrum
//! \param path     which of the `paths`
double doppler_shift_hz(const ChannelSettings& settings, double quantile, int path, int paths);

bool scales_with_delay_spread(const std::string& model);

//! The carrier offset that the model itself adds, `time_s` after its start.
double model_offset_hz(const ChannelSettings& settings, double time_s);

} // namespace gr::ngma
