// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/ldpc_fec.h>

#include "dsp/fec/ldpc_decoder.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {
namespace {

// The input is `void*` in GNU Radio 3.10.5 and `const void*` in 3.10.12.
template <typename Coder, typename Input>
Input input_of(void (Coder::*)(Input, void*));
using EncoderInput = decltype(input_of(&gr::fec::generic_encoder::generic_work));
using DecoderInput = decltype(input_of(&gr::fec::generic_decoder::generic_work));

template <typename Interface>
class Resizable : public Interface
{
public:
    Resizable(const std::string& name, int k, int n)
        : Interface(name), d_largest(k, n), d_code(d_largest)
    {
    }

    bool set_frame_size(unsigned bits) override
    {
        const bool fits = bits >= 1 && bits <= static_cast<unsigned>(d_largest.k());
        const int k = fits ? static_cast<int>(bits) : d_largest.k();
        d_code = LdpcCode(k, std::max(static_cast<int>(std::lround(k / code_rate())), k + 1));
        return fits;
    }

protected:
    const LdpcCode& code() const { return d_code; }
    double code_rate() const { return static_cast<double>(d_largest.k()) / d_largest.n(); }

private:
    LdpcCode d_largest;
    LdpcCode d_code;
};

class Encoder final : public Resizable<gr::fec::generic_encoder>
{
public:
    Encoder(int k, int n) : Resizable("ngma_ldpc_encoder", k, n) {}

    double rate() override { return 1 / code_rate(); }
    int get_input_size() override { return code().k(); }
    int get_output_size() override { return code().n(); }

    void generic_work(EncoderInput in, void* out) override
    {
        code().encode(std::span(static_cast<const std::uint8_t*>(in), code().k()),
                      std::span(static_cast<std::uint8_t*>(out), code().n()));
    }
};

class Decoder final : public Resizable<gr::fec::generic_decoder>
{
public:
    Decoder(int k, int n, const LdpcDecoder::Options& options)
        : Resizable("ngma_ldpc_decoder", k, n), d_decoder(options)
    {
    }

    double rate() override { return code_rate(); }
    int get_input_size() override { return code().n(); }
    int get_output_size() override { return code().k(); }
    float get_iterations() override { return static_cast<float>(d_iterations); }

    void generic_work(DecoderInput in, void* out) override
    {
        const std::span soft_bits(static_cast<const float*>(in), code().n());
        d_llr.resize(soft_bits.size());
        std::ranges::transform(soft_bits, d_llr.begin(), std::negate());
        d_iterations =
            d_decoder.decode(code(), d_llr, std::span(static_cast<std::uint8_t*>(out), code().k()))
                .iterations;
    }

private:
    LdpcDecoder d_decoder;
    std::vector<float> d_llr;
    int d_iterations = 0;
};

} // namespace

gr::fec::generic_encoder::sptr ldpc_encoder(int k, int n)
{
    return std::make_shared<Encoder>(k, n);
}

gr::fec::generic_decoder::sptr ldpc_decoder(int k, int n, int iterations,
                                            const std::string& algorithm)
{
    return std::make_shared<Decoder>(
        k, n, LdpcDecoder::Options{.iterations = iterations, .rule = check_rule_named(algorithm)});
}

} // namespace gr::ngma
