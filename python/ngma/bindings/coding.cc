// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"

#include "dsp/fec/ldpc_decoder.h"
#include "dsp/qam/qam.h"
#include "dsp/support/numeric.h"

namespace gr::ngma::bindings {
namespace {

struct LdpcResult {
    Array<std::uint8_t> bits;
    Array<float> llr;
    Array<bool> converged;
    Array<int> iterations;
};

Array<std::uint8_t> encode_words(const LdpcCode& code, const Array<double>& values)
{
    Array<std::uint8_t> words(joined(leading_axes("bits", values, {code.k()}), {code.n()}));
    const auto bits = as_bits(values);
    without_gil([&] {
        for (py::ssize_t i = 0; i < bits.size() / code.k(); ++i) {
            code.encode(nth(items(bits), i, code.k()), nth(writable(words), i, code.n()));
        }
    });
    return words;
}

LdpcResult decode(const LdpcCode& code, const Array<float>& llr,
                  const LdpcDecoder::Options& options, bool soft)
{
    const Shape batch = leading_axes("llr", llr, {code.n()});
    const int posteriors = soft ? code.n() : 0;
    LdpcResult result{Array<std::uint8_t>(joined(batch, {code.k()})),
                      Array<float>(joined(batch, {posteriors})), Array<bool>(batch),
                      Array<int>(batch)};
    LdpcDecoder decoder(options);
    without_gil([&] {
        for (py::ssize_t i = 0; i < result.converged.size(); ++i) {
            const auto outcome = decoder.decode(code, nth(items(llr), i, code.n()),
                                                nth(writable(result.bits), i, code.k()),
                                                nth(writable(result.llr), i, posteriors));
            writable(result.converged)[i] = outcome.converged;
            writable(result.iterations)[i] = outcome.iterations;
        }
    });
    return result;
}

void bind_ldpc(py::module_& module)
{
    py::class_<LdpcResult>(module, "LdpcResult", "What Ldpc.decode_soft found.")
        .def_readonly("bits", &LdpcResult::bits, "(..., k) decisions.")
        .def_readonly("llr", &LdpcResult::llr, "(..., n) posterior LLRs of the sent bits.")
        .def_readonly("converged", &LdpcResult::converged, "(...) whether every check holds.")
        .def_readonly("iterations", &LdpcResult::iterations, "(...) iterations used.");

    py::class_<LdpcCode>(module, "Ldpc",
                         "The 5G NR LDPC code that carries k bits in n. LLRs are ln P(0) / P(1).")
        .def(py::init([](int k, int n, std::optional<int> graph, int version) {
                 const int chosen = graph ? checked("base_graph", *graph, 1, 2) : 0;
                 // More redundancy may be fewer bits than the data, and need not decode alone.
                 return version == 0
                            ? checked_code(k, n, chosen)
                            : LdpcCode(k, std::max(n, std::min(k, LdpcCode::max_k) + 1), chosen)
                                  .sending(n, version);
             }),
             "k"_a, "n"_a, "base_graph"_a = py::none(), "redundancy_version"_a = 0)
        .def_property_readonly("redundancy_version", &LdpcCode::version,
                               "0 to 3: where in the codeword the sent bits start.")
        .def_property_readonly("k", &LdpcCode::k, "The data bits in a codeword.")
        .def_property_readonly("n", &LdpcCode::n, "The bits that are sent.")
        .def_property_readonly("base_graph", &LdpcCode::graph, "1 or 2, of 3GPP TS 38.212.")
        .def_property_readonly("lifting", &LdpcCode::lifting,
                               "Z, the bits in each of the base graph's columns.")
        .def("encode", &encode_words, "bits"_a, "Bits (..., k) to codewords (..., n).")
        .def(
            "decode",
            [](const LdpcCode& code, const Array<float>& llr, int iterations,
               std::string_view algorithm) {
                return decode(code, llr, {iterations, check_rule_named(algorithm)}, false).bits;
            },
            "llr"_a, "iterations"_a = default_ldpc_iterations, "algorithm"_a = "sum-product",
            "LLRs (..., n) to bits (..., k). The algorithm may be 'min-sum' or '8-bit' too.")
        .def(
            "decode_soft",
            [](const LdpcCode& code, const Array<float>& llr, int iterations,
               std::string_view algorithm, bool early_stop) {
                return decode(code, llr, {iterations, check_rule_named(algorithm), early_stop},
                              true);
            },
            "llr"_a, "iterations"_a = default_ldpc_iterations, "algorithm"_a = "sum-product",
            "early_stop"_a = true, "Like decode, but gives posterior LLRs and convergence too.");
}

void bind_qam(py::module_& module)
{
    py::class_<Qam>(module, "Qam",
                    "Gray-labelled 'bpsk', 'qpsk', '16qam', '64qam' or '256qam' of unit energy.")
        .def(py::init<std::string_view>(), "modulation"_a)
        .def_property_readonly("bits_per_symbol", &Qam::bits_per_symbol,
                               "The bits that one point carries.")
        .def(
            "map",
            [](const Qam& qam, const Array<double>& values) {
                Array<Sample> symbols(rescaled("bits", values, qam.bits_per_symbol(), 1));
                const auto bits = as_bits(values);
                without_gil([&] { qam.map(items(bits), writable(symbols)); });
                return symbols;
            },
            "bits"_a, "Bits (..., m bits_per_symbol) to symbols (..., m).")
        .def(
            "demap",
            [](const Qam& qam, const Array<Sample>& symbols, const Array<float>& variance) {
                Array<float> llr(rescaled("symbols", symbols, 1, qam.bits_per_symbol()));
                const auto variances = as_variances("variance", variance, shape_of(symbols));
                without_gil([&] { qam.demap(items(symbols), items(variances), writable(llr)); });
                return llr;
            },
            "symbols"_a, "variance"_a,
            "Symbols (..., m) and their complex noise variance to exact LLRs, ln P(0) / P(1).");
}

} // namespace

LdpcCode checked_code(int k, int n, int graph)
{
    const LdpcCode code(k, n, graph);
    if (!decodes_without_noise(code)) {
        warn(text("the LDPC code of ", k, " bits in ", n, " makes errors even without noise: its ",
                  n - k, " checks cannot recover the ", std::min(2 * code.lifting(), k),
                  " bits that it leaves unsent. Lower its rate"));
    }
    return code;
}

void bind_coding(py::module_& module)
{
    bind_ldpc(module);
    bind_qam(module);
}

} // namespace gr::ngma::bindings
