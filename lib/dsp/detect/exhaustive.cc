// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/codebook_detector.h"
#include "dsp/detect/responses.h"
#include "dsp/support/checks.h"

#include <algorithm>
#include <limits>

namespace gr::ngma {
namespace {

//! Tries every choice of all codewords of a symbol. The LLRs are max-log, so their signs are the
//! maximum-likelihood decision.
class Exhaustive final : public CodebookDetector
{
public:
    explicit Exhaustive(const SignalMap& signal) : CodebookDetector(signal), d_responses(map())
    {
        constexpr int max_bits = 24;
        if (const int bits = map().users() * map().bits(); bits > max_bits) {
            refuse("a symbol carries ", bits,
                   " bits; the ml receiver tries all their values, for at most ", max_bits);
        }
    }

private:
    void run(const Reception& reception) override
    {
        d_samples = reception.antennas() * map().waveform()->size();
        const int words = map().users() * map().groups();
        for (int symbol = 0; symbol < reception.symbols.count; ++symbol) {
            const auto body = d_responses.body(reception, symbol);
            d_residuals.assign(body.begin(), body.end());
            d_residuals.resize(static_cast<std::size_t>(words + 1) * d_samples);
            d_nearest.assign(static_cast<std::size_t>(words) * map().codebook().size(), far);
            search(d_responses.of_all_codewords(reception, symbol), 0);
            write_llrs(reception.symbols.first + symbol, reception.noise[symbol]);
        }
    }

    // The least distance over all choices for this word and the later ones.
    float search(const Samples& responses, int word)
    {
        const std::size_t n = d_samples;
        const int size = map().codebook().size();
        const Sample* before = &d_residuals[word * n];
        if (word * size == count_of(d_nearest)) {
            float distance = 0;
            for (std::size_t t = 0; t < n; ++t) {
                distance += std::norm(before[t]);
            }
            return distance;
        }
        float least = far;
        for (int choice = word * size; choice < (word + 1) * size; ++choice) {
            std::transform(before, before + n, &responses[choice * n], &d_residuals[(word + 1) * n],
                           std::minus());
            const float distance = search(responses, word + 1);
            d_nearest[choice] = std::min(d_nearest[choice], distance);
            least = std::min(least, distance);
        }
        return least;
    }

    void write_llrs(int symbol, float noise)
    {
        const int bits = map().codebook().bits_per_codeword();
        for (int at = 0; at < map().users() * map().bits(); ++at) {
            std::array<float, 2> least{far, far};
            for (int m = 0; m < 1 << bits; ++m) {
                float& side = least[m >> (bits - 1 - at % bits) & 1];
                side = std::min(side, d_nearest[(at / bits << bits) + m]);
            }
            own_llr(at / map().bits(), symbol)[at % map().bits()] = (least[1] - least[0]) / noise;
        }
    }

    static constexpr float far = std::numeric_limits<float>::max();

    Responses d_responses;
    int d_samples = 0;
    Samples d_residuals;
    std::vector<float> d_nearest; // [user][group][codeword]
};

} // namespace

std::unique_ptr<Detector> make_exhaustive(const SignalMap& map, const DetectorOptions& /*options*/)
{
    return std::make_unique<Exhaustive>(map);
}

} // namespace gr::ngma
