// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/receive_blocks.h>

#include "blocks/frame_stage.h"
#include "dsp/frame/frame_codec.h"
#include "dsp/receive/frame_estimator.h"
#include "dsp/support/numeric.h"

namespace gr::ngma {
namespace {

class channel_estimator_impl final : public FrameStage<channel_estimator>
{
public:
    explicit channel_estimator_impl(const LinkConfig& config)
        : FrameStage("ngma_channel_estimator", config, {sample_size},
                     {sample_size, config.settings().channel_taps * sample_size, float_size}),
          d_estimator(config)
    {
    }

private:
    std::size_t input_items(const FrameFormat& format) const override
    {
        return frame_samples(format);
    }

    void process(const FrameFormat& format, pmt::pmt_t& description) override
    {
        const std::size_t length = config().waveform()->symbol_length();
        d_samples.resize(frame_samples(format));
        d_taps.resize(d_samples.size() * config().settings().channel_taps);
        d_symbol_noise.resize(format.symbols());
        const double snr =
            d_estimator.estimate(input<Sample>(), {}, {d_samples, d_taps, d_symbol_noise});
        d_noise.clear();
        for (const float noise : d_symbol_noise) {
            d_noise.insert(d_noise.end(), length, noise);
        }
        description = with_entry(description, "snr_db", pmt::mp(to_db(snr)));
        post_items(0, d_samples);
        post_items(1, d_taps);
        post_items(2, d_noise);
    }

    FrameEstimator d_estimator;
    Samples d_samples;
    Samples d_taps;
    std::vector<float> d_symbol_noise;
    std::vector<float> d_noise;
};

class frame_demapper_impl final : public FrameStage<frame_demapper>
{
public:
    explicit frame_demapper_impl(const LinkConfig& config)
        : FrameStage("ngma_frame_demapper", config, {sample_size, float_size}, {float_size}),
          d_codec(config)
    {
        require_one_transmitter(config);
        cell_map_of(config);
    }

private:
    std::size_t input_items(const FrameFormat& format) const override
    {
        return static_cast<std::size_t>(format.symbols()) * config().waveform()->size();
    }

    void process(const FrameFormat& format, pmt::pmt_t& /*description*/) override
    {
        d_codec.demap(format.payload(), input<Sample>(0), input<float>(1), d_llr);
        post_items(0, d_llr);
    }

    FrameCodec d_codec;
    std::vector<float> d_llr;
};

class frame_decoder_impl final : public FrameStage<frame_decoder>
{
public:
    explicit frame_decoder_impl(const LinkConfig& config)
        : FrameStage("ngma_frame_decoder", config, {float_size}, {1}), d_codec(config)
    {
    }

private:
    std::size_t input_items(const FrameFormat& format) const override
    {
        return format.payload().total_bits();
    }

    void process(const FrameFormat& format, pmt::pmt_t& /*description*/) override
    {
        d_codec.decode(format.payload(), input<float>(), d_bytes);
        post_items(0, d_bytes);
    }

    FrameCodec d_codec;
    Bytes d_bytes;
};

} // namespace

channel_estimator::sptr channel_estimator::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<channel_estimator_impl>(config);
}

frame_demapper::sptr frame_demapper::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<frame_demapper_impl>(config);
}

frame_decoder::sptr frame_decoder::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<frame_decoder_impl>(config);
}

} // namespace gr::ngma
