// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

#include <gnuradio/ngma/link_settings.h>

// Parts that are written in Python. The kernels call them from any thread, without holding the
// interpreter's lock. parts/_calls.py checks what they return.
namespace gr::ngma::bindings {

//! What a subclass of ngma.Waveform is to the kernels.
class PythonWaveform : public Waveform
{
public:
    PythonWaveform(int n, int prefix, double c1);

    double prefix_c1() const { return d_c1; }

    void modulate(std::span<const Sample> cells, std::span<Sample> samples) const override;
    void demodulate(std::span<const Sample> samples, std::span<Sample> cells) const override;
    void to_time(const Sample* cells, Sample* samples) const override;
    void to_cells(const Sample* samples, Sample* cells) const override;
    bool has_subcarriers() const override { return false; }

private:
    void call(const char* method, const Sample* in, Sample* out, py::ssize_t symbols) const;

    double d_c1;
};

//! For a kernel to keep. If it is written in Python, it is checked and its Python half kept alive.
std::shared_ptr<const Waveform> held(const std::shared_ptr<Waveform>& waveform);

std::shared_ptr<const OwnPilots> own_pilots(py::handle part);
std::shared_ptr<const OwnEstimator> own_estimator(py::handle part);
std::shared_ptr<const OwnDetector> own_detector(py::handle part);

} // namespace gr::ngma::bindings
