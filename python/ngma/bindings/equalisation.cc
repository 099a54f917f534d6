// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"
#include "parts.h"

#include "dsp/equalise/equalizer.h"
#include "dsp/equalise/spectral_equalizer.h"
#include "dsp/equalise/stream_equalizer.h"
#include "dsp/receive/frame_estimator.h"
#include "dsp/support/numeric.h"

namespace gr::ngma::bindings {
namespace {

py::tuple equalize(Guarded<StreamEqualizer>& equalizer, const Array<Sample>& samples,
                   const Array<Sample>& taps, const Array<float>& noise)
{
    const Waveform& waveform = equalizer.fixed().waveform();
    const Shape batch = leading_axes("samples", samples, {waveform.symbol_length()});
    leading_axes("taps", taps, joined(shape_of(samples), {any_size}));
    const auto width = static_cast<int>(std::min<py::ssize_t>(shape_of(taps).back(), INT_MAX));
    const auto symbol_noise = as_variances("noise", noise, batch);
    Array<Sample> cells(joined(batch, {waveform.size()}));
    Array<float> variances(shape_of(cells));
    equalizer.use([&](StreamEqualizer& kernel) {
        kernel.equalize(items(samples), items(taps), width, items(symbol_noise), writable(cells),
                        writable(variances));
    });
    return py::make_tuple(cells, variances);
}

// One symbol: samples (antennas, prefix + n), and taps (antennas, transmitters, prefix + n, taps).
py::tuple equalize_spectrally(const std::shared_ptr<Waveform>& waveform,
                              const Array<Sample>& samples, const Array<Sample>& taps,
                              const std::vector<float>& powers, float noise)
{
    const py::ssize_t length = present("waveform", waveform)->symbol_length();
    const py::ssize_t antennas = samples.size() / length;
    check_size("taps",
               leading_axes("taps", taps, {antennas, std::ssize(powers), length, any_size}).size(),
               0);
    const int width = checked_tap_count(*waveform, static_cast<int>(taps.shape(3)));
    if (!SpectralEqualizer::suits(*waveform, static_cast<int>(antennas), count_of(powers))) {
        refuse("the quick equaliser needs a cyclic prefix, and one antenna or one transmitter");
    }
    std::vector<Taps> channels(antennas * powers.size());
    for (std::size_t path = 0; path < channels.size(); ++path) {
        channels[path].read_per_sample(nth(items(taps), path, length * width), width, *waveform);
    }
    Array<Sample> cells(Shape{std::ssize(powers), waveform->size()});
    Array<float> variances(shape_of(cells));
    SpectralEqualizer(waveform).equalize({items(samples), channels, 0, powers, noise},
                                         writable(cells), writable(variances));
    return py::make_tuple(cells, variances);
}

Array<Sample> insert_pilots(const Guarded<FrameEstimator>& estimator, const Array<Sample>& data)
{
    const PilotLayout& layout = estimator.fixed().layout();
    Array<Sample> cells(joined(leading_axes("data", data, {std::ssize(layout.data_cells())}),
                               {layout.waveform()->size()}));
    without_gil([&] { layout.insert(items(data), writable(cells)); });
    return cells;
}

py::tuple estimate(Guarded<FrameEstimator>& estimator, const Array<Sample>& samples,
                   const std::optional<Array<Sample>>& data, const Array<float>& data_variance,
                   std::optional<float> known_noise)
{
    const PilotLayout& layout = estimator.fixed().layout();
    const py::ssize_t length = layout.waveform()->symbol_length();
    leading_axes("samples", samples, {any_size, length});
    const Shape batch = leading_axes("samples", samples, {length});
    const py::ssize_t symbols = batch.back();
    const py::ssize_t data_cells = data ? std::ssize(layout.data_cells()) : 0;
    if (data) {
        leading_axes("data", *data, joined(batch, {data_cells}));
        check_size("data", data->size(), samples.size() / length * data_cells);
    }
    const auto means = data ? items(*data) : std::span<const Sample>();
    const auto variances = as_variances("data_variance", data_variance, batch);

    checked("noise", known_noise.value_or(0), 0.0F, 1e30F);

    Array<Sample> cleaned(shape_of(samples));
    Array<Sample> taps(joined(shape_of(samples), {layout.taps()}));
    Array<float> noise(batch);
    estimator.use([&](FrameEstimator& kernel) {
        for (py::ssize_t run = 0; run * symbols < noise.size(); ++run) {
            kernel.estimate(
                nth(items(samples), run, symbols * length),
                {nth(means, run, symbols * data_cells), nth(items(variances), run, symbols)},
                {nth(writable(cleaned), run, symbols * length),
                 nth(writable(taps), run, symbols * length * layout.taps()),
                 nth(writable(noise), run, symbols)},
                known_noise);
        }
    });
    return py::make_tuple(cleaned, taps, noise);
}

} // namespace

void bind_equalisation(py::module_& module)
{
    py::class_<Guarded<StreamEqualizer>>(
        module, "Equalizer",
        "The banded LMMSE equaliser for cells of unit power: 'exact', or the faster 'windowed'.")
        .def(py::init([](const std::shared_ptr<Waveform>& waveform, std::string_view method) {
                 return std::make_unique<Guarded<StreamEqualizer>>(held(waveform),
                                                                   Equalizer::method_named(method));
             }),
             "waveform"_a, "method"_a = "exact")
        .def("equalize", &equalize, "samples"_a, "taps"_a, "noise"_a,
             "Returns unbiased cells (..., n) and their error variances (..., n).\n\n"
             "samples (..., prefix + n) are sum_l taps[..., t, l] s[t - l] plus noise, whose\n"
             "variance is given for each symbol (...). taps has at most prefix + 1 columns.");

    module.def("_equalize_spectrally", &equalize_spectrally, "waveform"_a, "samples"_a, "taps"_a,
               "powers"_a, "noise"_a, "For tests.");

    py::class_<Guarded<FrameEstimator>>(module, "ChannelEstimator",
                                        "A link's embedded pilots, and its estimator for them.")
        .def(py::init<const LinkConfig&>(), "config"_a)
        .def("insert_pilots", &insert_pilots, "data"_a,
             "Data (..., len(config.data_cells)) to cells (..., n) with pilot and guard.")
        .def(
            "estimate", &estimate, "samples"_a, "data"_a = py::none(), "data_variance"_a = 0.0,
            "noise"_a = py::none(),
            "Returns the samples without the pilot, the taps and the noise for Equalizer.\n\n"
            "samples are (..., symbols, prefix + n), where the symbols follow each other in time.\n"
            "data, the means of their data cells, refines the estimate; data_variance\n"
            "(..., symbols) says how far it can be trusted. The noise is the measured one, or\n"
            "the variance given as `noise`, plus the taps' error.");
}

} // namespace gr::ngma::bindings
