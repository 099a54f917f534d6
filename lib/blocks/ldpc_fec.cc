// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ldpc_fec.h"

#include "blocks/fault_log.h"
#include "dsp/fec/ldpc_decoder.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <gnuradio/constants.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <map>

// GNU Radio's blocks never tell a decoder how many soft bits a frame has. They multiply that number
// by the rate, and hand over the product as the frame's size: rounded in the tagged blocks, but cut
// off in the asynchronous ones before 3.10.10. And an asynchronous encoder that packs its output
// drops the bits that do not fill a byte. So the encoder here sends just so many bits that the
// decoder in the same kind of block is told the right size.
namespace gr::ngma {
namespace {

// The input is `void*` in GNU Radio 3.10.5 and `const void*` in 3.10.12.
template <typename Coder, typename Input>
Input input_of(void (Coder::*)(Input, void*));
using EncoderInput = decltype(input_of(&gr::fec::generic_encoder::generic_work));
using DecoderInput = decltype(input_of(&gr::fec::generic_decoder::generic_work));

bool async_blocks_round()
{
    return gr::api_version() != "10" || std::stoi(gr::minor_version()) >= 10;
}

//! A frame is whole codewords of the full size, or one shorter one at the same rate.
template <typename Interface>
class Resizable : public Interface
{
public:
    Resizable(const std::string& name, int k, int n) : Interface(name), d_full(k, n), d_code(d_full)
    {
    }

protected:
    // Where sizes are rounded, a packed frame may end just short of its code.
    int bits_surely_there() const
    {
        const bool may_be_short =
            async_blocks_round() && code().k() < full().k() && full().n() % full().k() != 0;
        return may_be_short ? static_cast<int>(std::ceil((code().k() - 0.5) / code_rate()))
                            : INT_MAX;
    }

    static constexpr unsigned max_frame_bits = 1 << 24;

    const LdpcCode& full() const { return d_full; }
    const LdpcCode& code() const { return d_code; }
    int words() const { return d_words; }

    // A hair above k / n, so that no product that should be whole is cut down.
    double code_rate() const { return (1 + 1e-12) * d_full.k() / d_full.n(); }

    //! \param bits up to seven more than whole codewords hold, from the filling of a last byte
    void resize(unsigned bits)
    {
        const auto k = static_cast<int>(std::min(bits, max_frame_bits));
        if (k > 0 && k < d_full.k()) {
            d_code = LdpcCode(k, std::max(static_cast<int>(std::lround(k / code_rate())), k + 1));
            d_words = 1;
        } else {
            const bool fits = k % d_full.k() < 8 && k / code_rate() < max_frame_bits;
            d_code = d_full;
            d_words = fits ? k / d_full.k() : 0;
        }
    }

    void report(const std::string& cause) { log_fault(*this->d_logger, ++d_faults, cause); }

private:
    LdpcCode d_full;
    LdpcCode d_code;
    int d_words = 1;
    std::uint64_t d_faults = 0;
};

class FecEncoder final : public Resizable<LdpcFecEncoder>
{
public:
    FecEncoder(int k, int n)
        : Resizable("ngma_ldpc_encoder", k, n), d_input_bits(k), d_output_bits(n)
    {
    }

    double coded_bits_per_bit() const override
    {
        return static_cast<double>(full().n()) / full().k();
    }

    // Only the order of its first calls shows the kind of block. A tagged one sets a size and then
    // asks for the rate. One that packs asks first, to size a buffer, which must hold the filling.
    double rate() override
    {
        if (d_block == Block::unknown) {
            d_block = d_has_size ? Block::tagged : Block::packed;
        }
        const bool fills = d_block == Block::packed && full().n() % full().k() != 0;
        return coded_bits_per_bit() + (fills && !d_has_size ? 0.125 : 0);
    }

    int get_input_size() override { return d_input_bits; }
    int get_output_size() override { return d_output_bits; }

    bool set_frame_size(unsigned bits) override
    {
        d_has_size = true;
        d_input_bits = static_cast<int>(std::min(bits, max_frame_bits));
        d_refusal = fit_frame();
        d_output_bits = d_refusal.empty() ? d_output_bits : 0;
        return true;
    }

    void generic_work(EncoderInput in, void* out) override
    {
        d_block = d_block == Block::unknown ? Block::unpacked : d_block;
        if (!d_refusal.empty()) {
            report(text("refused a frame of ", d_input_bits, " bits: ", d_refusal));
            return;
        }
        d_bits.assign(static_cast<std::size_t>(words()) * code().k(), 0);
        std::copy_n(static_cast<const std::uint8_t*>(in), d_input_bits, d_bits.begin());
        d_coded.assign(std::max(words() * code().n(), d_output_bits), 0);
        for (int word = 0; word < words(); ++word) {
            code().encode(nth(std::span(d_bits), word, code().k()),
                          nth(std::span(d_coded), word, code().n()));
        }
        std::copy_n(d_coded.begin(), d_output_bits, static_cast<std::uint8_t*>(out));
    }

private:
    enum class Block : std::uint8_t { unknown, tagged, packed, unpacked };

    // Sets the code and the output's size, or says why there is none.
    std::string fit_frame()
    {
        resize(d_input_bits);
        if (words() == 0 || words() * code().k() != d_input_bits) {
            return text("it must have from 1 to k = ", full().k(), ", or a multiple of k");
        }
        const bool rounds = d_block == Block::tagged || async_blocks_round();
        const auto size_told = [&] {
            return static_cast<int>(d_output_bits * code_rate() + (rounds ? 0.5 : 0));
        };
        const int step = d_block == Block::packed ? 8 : 1;
        d_output_bits = round_up(words() * code().n(), step);
        while (size_told() < d_input_bits) {
            d_output_bits += step;
        }
        // After filling, the decoder expects a few more bits. They are zeros, and are dropped
        // again.
        resize(size_told());
        if (size_told() >= d_input_bits + step || words() * code().k() < d_input_bits ||
            (code().k() < full().k() && !survives_shortening())) {
            return text("so short a code cannot be decoded at the rate ", code_rate());
        }
        return {};
    }

    bool survives_shortening()
    {
        const auto [known, is_new] = d_decodable.try_emplace(code().k());
        if (is_new) {
            known->second = decodes_without_noise(code(), bits_surely_there());
        }
        return known->second;
    }

    Block d_block = Block::unknown;
    bool d_has_size = false;
    int d_input_bits;
    int d_output_bits;
    std::string d_refusal;
    std::map<int, bool> d_decodable; // By the shorter k.
    Bits d_bits;
    Bits d_coded;
};

class FecDecoder final : public Resizable<gr::fec::generic_decoder>
{
public:
    FecDecoder(int k, int n, const LdpcDecoder::Options& options)
        : Resizable("ngma_ldpc_decoder", k, n), d_decoder(options), d_told_bits(k)
    {
    }

    double rate() override { return code_rate(); }
    float get_iterations() override { return static_cast<float>(d_iterations); }
    int get_output_size() override { return words() * code().k(); }

    // The blocks take rate x input size - output size for a tail, and there is none.
    int get_input_size() override
    {
        return static_cast<int>(std::lround(get_output_size() / code_rate()));
    }

    bool set_frame_size(unsigned bits) override
    {
        d_told_bits = bits;
        resize(bits);
        return true;
    }

    void generic_work(DecoderInput in, void* out) override
    {
        if (words() == 0 && d_told_bits > 0) {
            report(text("did not decode a frame of about ", d_told_bits,
                        " bits: it must have at most k = ", full().k(), ", or a multiple of k"));
        }
        d_llr.assign(static_cast<std::size_t>(words()) * code().n(), 0.0F);
        const auto* soft_bits = static_cast<const float*>(in);
        std::transform(soft_bits, soft_bits + std::min(count_of(d_llr), bits_surely_there()),
                       d_llr.begin(), std::negate());
        const std::span bits(static_cast<std::uint8_t*>(out), get_output_size());
        for (int word = 0; word < words(); ++word) {
            d_iterations = d_decoder
                               .decode(code(), nth(std::span(d_llr), word, code().n()),
                                       nth(bits, word, code().k()))
                               .iterations;
        }
    }

private:
    LdpcDecoder d_decoder;
    unsigned d_told_bits;
    std::vector<float> d_llr;
    int d_iterations = 0;
};

} // namespace

gr::fec::generic_encoder::sptr ldpc_encoder(int k, int n)
{
    return std::make_shared<FecEncoder>(k, n);
}

gr::fec::generic_decoder::sptr ldpc_decoder(int k, int n, int iterations,
                                            const std::string& algorithm)
{
    return std::make_shared<FecDecoder>(
        k, n, LdpcDecoder::Options{.iterations = iterations, .rule = check_rule_named(algorithm)});
}

} // namespace gr::ngma
