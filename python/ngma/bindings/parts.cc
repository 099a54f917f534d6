// SPDX-License-Identifier: GPL-3.0-or-later
#include "parts.h"

#include "dsp/detect/codebook_detector.h"
#include "dsp/detect/demapper.h"
#include "dsp/estimate/estimators.h"
#include "dsp/estimate/tap_estimator.h"
#include "dsp/pilots/given_pilot.h"

#include <algorithm>

namespace gr::ngma::bindings {
namespace {

using Kept = std::shared_ptr<py::object>;

// Any thread may drop the last copy, even after Python has ended.
Kept keep(py::object object)
{
    return {new py::object(std::move(object)), [](py::object* kept) {
                if (Py_IsInitialized() != 0) {
                    const PyGILState_STATE state = PyGILState_Ensure();
                    delete kept;
                    PyGILState_Release(state);
                }
            }};
}

py::object helper(const char* name)
{
    return py::module_::import("gnuradio.ngma.parts._calls").attr(name);
}

py::object to_python(const std::shared_ptr<const Waveform>& waveform)
{
    return py::cast(std::const_pointer_cast<Waveform>(waveform));
}

template <typename T>
Array<T> copied(std::span<const T> values, const Shape& shape)
{
    return Array<T>(shape, values.data());
}

template <typename T>
void copy_out(py::handle array, std::span<T> out)
{
    const auto values = array.cast<Array<T>>();
    check_size("the part's result", values.size(), out.size());
    std::ranges::copy(items(values), out.begin());
}

class PythonEstimator final : public TapEstimator
{
public:
    PythonEstimator(const std::shared_ptr<const PilotLayout>& layout, const Kept& part)
        : TapEstimator(layout, part->attr("max_symbols").cast<int>()),
          d_part(part),
          d_uses_data(part->attr("uses_data").cast<bool>()),
          d_layout(keep(helper("Layout")(to_python(layout->waveform()), layout->taps(),
                                         layout->usable_doppler(), to_array(layout->pilot_cells()),
                                         to_array(layout->data_cells()))))
    {
    }

    bool uses_data() const override { return d_uses_data; }

private:
    Variances estimate(std::span<const Sample> samples, std::span<const Sample> sent,
                       std::span<const float> uncertainty, std::span<Sample> taps) override
    {
        const py::gil_scoped_acquire lock;
        const Shape shape{std::ssize(uncertainty), layout().waveform()->symbol_length()};
        const py::tuple found =
            helper("estimate")(*d_part, *d_layout, copied(samples, joined({1}, shape)),
                               copied(sent, shape), copied(uncertainty, {shape[0]}));
        copy_out(found[0], taps);
        return {found[1].cast<float>(), found[2].cast<float>()};
    }

    Kept d_part;
    bool d_uses_data;
    Kept d_layout;
};

// The Python function from cells (symbol, n) and their variances to LLRs (user, symbol, bit).
py::cpp_function demapper_for(const SignalMap& map, const DetectorOptions& options)
{
    const auto demapper =
        std::make_shared<Demapper>(map, options.mpa_iterations, options.mpa_algorithm);
    return py::cpp_function([map, demapper](const Array<Sample>& cells, const Array<float>& given,
                                            const Array<float>& priors) {
        const py::ssize_t symbols = priors.shape(1);
        leading_axes("cells", cells, {symbols, map.waveform()->size()});
        check_size("cells", cells.size(), symbols * map.waveform()->size());
        check_size("priors", priors.size(), symbols * map.users() * map.bits());
        Samples data(symbols * map.cells());
        std::vector<float> variances(data.size());
        map.gather<Sample>(items(cells), 1, data);
        map.gather<float>(items(as_variances("variances", given, shape_of(cells))), 1, variances);

        Array<float> llr(shape_of(priors));
        std::vector<float*> rows;
        std::vector<const float*> prior_rows;
        for (int user = 0; user < map.users(); ++user) {
            rows.push_back(llr.mutable_data(user));
            prior_rows.push_back(priors.data(user));
        }
        demapper->demap(data, variances, rows, prior_rows);
        return llr;
    });
}

class PythonDetector final : public CodebookDetector
{
public:
    PythonDetector(const SignalMap& signal, const DetectorOptions& options, const Kept& part)
        : CodebookDetector(signal), d_part(part), d_iterates(part->attr("iterates").cast<bool>())
    {
        const Codebook& codebook = map().codebook();
        d_alphabet = keep(helper("Alphabet")(
            to_python(map().waveform()),
            to_array(map().data_cells(), {codebook.resources(), map().groups()}),
            to_array(codebook.entries(), {codebook.resources(), codebook.size(), codebook.users()}),
            demapper_for(map(), options)));
    }

    bool iterates() const override { return d_iterates; }

private:
    void reset() override { take_priors({}); }
    void learn(std::span<const float> posterior) override { take_priors(posterior); }

    void run(const Reception& reception) override
    {
        const Waveform& waveform = *map().waveform();
        const Window& window = reception.symbols;
        const int width = std::max(std::ranges::max(reception.taps, {}, &Taps::end).end(), 1);
        const std::size_t path_size = 1UL * window.count * waveform.symbol_length() * width;
        Samples taps(reception.taps.size() * path_size);
        for (std::size_t path = 0; path < reception.taps.size(); ++path) {
            reception.taps[path].write_per_sample(nth(std::span(taps), path, path_size), width,
                                                  waveform);
        }
        const std::size_t bits = 1UL * window.count * map().bits();
        std::vector<float> llr(map().users() * bits);
        const auto priors = prior_rows(window.first);
        for (std::size_t user = 0; user < priors.size(); ++user) {
            std::copy_n(priors[user], bits, &llr[user * bits]);
        }

        const py::gil_scoped_acquire lock;
        const py::ssize_t antennas = reception.antennas();
        const py::ssize_t length = waveform.symbol_length();
        copy_out(helper("detect")(
                     *d_part, *d_alphabet,
                     copied(reception.samples, {antennas, window.count, length}),
                     to_array(taps, {antennas, map().transmitters(), window.count, length, width}),
                     copied(reception.noise, {antennas, window.count}),
                     to_array(llr, {map().users(), window.count, map().bits()})),
                 std::span(llr));
        for (int user = 0; user < map().users(); ++user) {
            std::copy_n(&llr[user * bits], bits, own_llr(user, window.first).data());
        }
    }

    Kept d_part;
    bool d_iterates;
    Kept d_alphabet;
};

Kept checked_part(const char* kind, py::handle part)
{
    return keep(helper("check_part")(kind, part));
}

} // namespace

PythonWaveform::PythonWaveform(int n, int prefix, double c1)
    : Waveform(n, prefix, checked("c1", c1, -1e6, 1e6)), d_c1(c1)
{
}

void PythonWaveform::call(const char* method, const Sample* in, Sample* out,
                          py::ssize_t symbols) const
{
    const py::gil_scoped_acquire lock;
    const py::object self =
        py::cast(static_cast<const Waveform*>(this), py::return_value_policy::reference);
    copy_out(helper("transform")(self, method, Array<Sample>(Shape{symbols, size()}, in)),
             std::span(out, symbols * size()));
}

void PythonWaveform::to_time(const Sample* cells, Sample* samples) const
{
    call("to_time", cells, samples, 1);
}

void PythonWaveform::to_cells(const Sample* samples, Sample* cells) const
{
    call("to_cells", samples, cells, 1);
}

void PythonWaveform::modulate(std::span<const Sample> cells, std::span<Sample> samples) const
{
    const auto symbols = static_cast<py::ssize_t>(whole_units("cells", cells.size(), size()));
    check_size("samples", samples.size(), symbols * symbol_length());
    Samples bodies(cells.size());
    if (symbols > 0) {
        call("to_time", cells.data(), bodies.data(), symbols);
    }
    for (py::ssize_t symbol = 0; symbol < symbols; ++symbol) {
        const auto out = nth(samples, symbol, symbol_length());
        std::ranges::copy(nth(std::span(bodies), symbol, size()), &out[prefix()]);
        for (int k = 1; k <= prefix(); ++k) {
            out[prefix() - k] = out[symbol_length() - k] * prefix_phase(k);
        }
    }
}

void PythonWaveform::demodulate(std::span<const Sample> samples, std::span<Sample> cells) const
{
    const auto symbols =
        static_cast<py::ssize_t>(whole_units("samples", samples.size(), symbol_length()));
    check_size("cells", cells.size(), symbols * size());
    for (py::ssize_t symbol = 0; symbol < symbols; ++symbol) {
        std::ranges::copy(nth(samples, symbol, symbol_length()).last(size()),
                          nth(cells, symbol, size()).begin());
    }
    if (symbols > 0) {
        call("to_cells", cells.data(), cells.data(), symbols);
    }
}

std::shared_ptr<const Waveform> held(const std::shared_ptr<Waveform>& waveform)
{
    const py::object self = py::cast(present("waveform", waveform));
    const bool is_python = dynamic_cast<const PythonWaveform*>(waveform.get()) != nullptr;
    helper("check_waveform")(self, is_python);
    return is_python ? std::shared_ptr<const Waveform>(keep(self), waveform.get()) : waveform;
}

std::shared_ptr<const OwnPilots> own_pilots(py::handle part)
{
    return std::make_shared<OwnPilots>(
        OwnPilots{[kept = checked_part("pilots", part)](const PilotRequest& request) {
            const py::gil_scoped_acquire lock;
            const py::tuple found =
                helper("lay")(*kept, to_python(request.waveform), request.taps,
                              request.doppler_bins, request.transmitters, request.transmitter);
            return given_pilot(request, items(found[0].cast<Array<Sample>>()),
                               items(found[1].cast<Array<int>>()));
        }});
}

std::shared_ptr<const OwnEstimator> own_estimator(py::handle part)
{
    return std::make_shared<OwnEstimator>(OwnEstimator{
        [kept = checked_part("estimator", part)](const std::shared_ptr<const PilotLayout>& layout) {
            const py::gil_scoped_acquire lock;
            return std::make_unique<PythonEstimator>(layout, kept);
        }});
}

std::shared_ptr<const OwnDetector> own_detector(py::handle part)
{
    return std::make_shared<OwnDetector>(
        OwnDetector{[kept = checked_part("receiver", part)](const SignalMap& map,
                                                            const DetectorOptions& options) {
            const py::gil_scoped_acquire lock;
            return std::make_unique<PythonDetector>(map, options, kept);
        }});
}

} // namespace gr::ngma::bindings
