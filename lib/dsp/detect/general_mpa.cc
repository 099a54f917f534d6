// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/codebook_detector.h"
#include "dsp/detect/responses.h"
#include "dsp/scma/mpa_kernel.h"
#include "dsp/support/checks.h"

namespace gr::ngma {
namespace {

//! The MPA on the graph of the whole uplink, (26): each received cell hears every codeword that
//! any path brings to it. The cost is exponential in their number.
class GeneralMpa final : public CodebookDetector
{
public:
    GeneralMpa(const SignalMap& signal, const DetectorOptions& options)
        : CodebookDetector(signal), d_options(options), d_responses(map())
    {
        constexpr int max_cells = 256;
        if (map().waveform()->size() > max_cells) {
            refuse("n is ", map().waveform()->size(),
                   "; the cost of the mpa receiver explodes, so it takes at most ", max_cells,
                   " cells and a few paths. Use oamp");
        }
    }

private:
    void run(const Reception& reception) override
    {
        for (int symbol = 0; symbol < reception.symbols.count; ++symbol) {
            const Waveform& waveform = *map().waveform();
            d_echoes = d_responses.of_all_codewords(reception, symbol);
            const auto body = d_responses.body(reception, symbol);
            d_received.assign(body.begin(), body.end());
            for (Samples* samples : {&d_echoes, &d_received}) {
                for (std::size_t at = 0; at < samples->size(); at += waveform.size()) {
                    waveform.to_cells(&(*samples)[at], &(*samples)[at]);
                }
            }
            detect_symbol(reception.symbols.first + symbol, reception.noise[symbol]);
        }
    }

    void detect_symbol(int symbol, float noise)
    {
        MpaGraph graph(map().users() * map().groups(), map().codebook().bits_per_codeword());
        graph.iterations = d_options.mpa_iterations;
        graph.max_log = d_options.mpa_algorithm == "max-log";
        std::vector<float> variances(d_received.size());
        for (int cell = 0; cell < count_of(d_received); ++cell) {
            variances[cell] = noise + connect(cell, noise, graph);
        }
        MpaBatch batch(graph);
        for (std::size_t cell = 0; cell < d_received.size(); ++cell) {
            batch.cells[cell * MpaBatch::groups] = d_received[cell];
            batch.variances[cell * MpaBatch::groups] = variances[cell];
            batch.quadrature_variances[cell * MpaBatch::groups] = variances[cell];
        }
        run_mpa(graph, batch);
        for (int at = 0; at < map().users() * map().bits(); ++at) {
            own_llr(at / map().bits(), symbol)[at % map().bits()] =
                batch.llr[at * MpaBatch::groups];
        }
    }

    // Adds a cell to the graph. Returns the power of the echoes that are too weak to be edges.
    float connect(int cell, float noise, MpaGraph& graph) const
    {
        const std::size_t size = map().codebook().size();
        std::vector<MpaGraph::Share> shares;
        float left_out = 0;
        for (int word = 0; word < count_of(graph.user_edges); ++word) {
            Samples values(size);
            for (std::size_t m = 0; m < size; ++m) {
                values[m] = d_echoes[(word * size + m) * d_received.size() + cell];
            }
            if (const auto power = static_cast<float>(mean_power(values));
                power > std::max(0.05F * noise, 1e-9F)) {
                shares.push_back({word, std::move(values)});
            } else {
                left_out += power;
            }
        }
        try {
            graph.add_resource(shares);
        } catch (const std::invalid_argument& error) {
            refuse("the channel has too many paths for the mpa receiver: ", error.what(),
                   ". Use oamp");
        }
        return left_out;
    }

    DetectorOptions d_options;
    Responses d_responses;
    Samples d_echoes;
    Samples d_received;
};

} // namespace

std::unique_ptr<Detector> make_general_mpa(const SignalMap& map, const DetectorOptions& options)
{
    return std::make_unique<GeneralMpa>(map, options);
}

} // namespace gr::ngma
