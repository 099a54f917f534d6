// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/frame_tag.h"
#include "blocks/outbox.h"
#include "dsp/support/checks.h"

#include <utility>

namespace gr::ngma {

//! A block that gathers each tagged frame whole, processes it and passes its tags on.
template <typename Interface>
class FrameStage : public WithOutbox<Interface>
{
public:
    void forecast(int /*noutput_items*/, gr_vector_int& required) final
    {
        std::ranges::fill(required, this->has_output() || has_pending() ? 0 : 1);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final
    {
        const std::size_t at_hand = std::ranges::min(available);
        std::size_t taken = 0;
        const int count = this->deliver_while(room, outputs, [&](int written) {
            const bool takes = !is_full() && taken < at_hand;
            if (takes) {
                taken += gather(taken, at_hand - taken, inputs);
            }
            if (!this->has_output() && has_pending()) {
                survive([&] { finish_pending(taken == 0 && written == 0); });
            }
            return takes || this->has_output();
        });
        if (taken > 0) {
            start_pending();
        }
        return count;
    }

protected:
    FrameStage(const std::string& name, const LinkConfig& config, const std::vector<int>& inputs,
               const std::vector<int>& outputs)
        : WithOutbox<Interface>(name, inputs, outputs),
          d_config(config),
          d_sizes(inputs),
          d_inputs(inputs.size())
    {
    }

    //! The items that this frame has on each input.
    virtual std::size_t input_items(const FrameFormat& format) const = 0;

    //! Reads input() and posts the output. May add to the frame tag's `description`.
    virtual void process(const FrameFormat& format, pmt::pmt_t& description) = 0;

    // A stage may post nothing in process(), and finish the frame later with its carried_tags().
    virtual bool has_pending() const { return false; }
    virtual void start_pending() {}
    virtual bool is_full() const { return false; }
    //! \param idle there is nothing else to do, so it may wait a moment
    virtual void finish_pending(bool /*idle*/) {}
    const std::vector<gr::tag_t>& carried_tags() const { return d_carried_tags; }

    void post_frame_tags(const std::vector<gr::tag_t>& tags, const pmt::pmt_t& description)
    {
        for (const gr::tag_t& tag : tags) {
            this->post_tag(0, tag.key, pmt::eq(tag.key, frame_key()) ? description : tag.value);
        }
    }

    const LinkConfig& config() const { return d_config; }

    std::size_t frame_samples(const FrameFormat& format) const
    {
        return static_cast<std::size_t>(format.symbols()) * d_config.waveform()->symbol_length();
    }

    template <typename T>
    std::span<const T> input(std::size_t port = 0) const
    {
        return {reinterpret_cast<const T*>(d_inputs[port].data()),
                d_inputs[port].size() / sizeof(T)};
    }

private:
    //! Returns how many items it took, of those from `first` on.
    std::size_t gather(std::size_t first, std::size_t available,
                       const gr_vector_const_void_star& inputs)
    {
        const std::uint64_t start = this->nitems_read(0);
        this->get_tags_in_range(d_tags, 0, start, start + 1, frame_key());
        // A block with several inputs passes on a copy of the tag from each.
        drop_repeats(d_tags);
        for (const gr::tag_t& tag : d_tags) {
            begin_frame(tag);
        }
        // A buffer may hold hundreds of frames, so look no further than this one.
        std::size_t count = d_format ? std::min(available, d_missing) : available;
        this->get_tags_in_range(d_tags, 0, start + 1, start + count, frame_key());
        for (const gr::tag_t& tag : d_tags) {
            count = std::min<std::size_t>(count, tag.offset - start);
        }
        if (!d_format) {
            if (count > 0 && !std::exchange(d_skipping, true)) {
                this->report_fault("dropping items that no frame tag announces");
            }
            this->consume_each(static_cast<int>(count));
            return count;
        }
        for (std::size_t port = 0; port < inputs.size(); ++port) {
            const auto* items = static_cast<const std::byte*>(inputs[port]) + first * d_sizes[port];
            d_inputs[port].insert(d_inputs[port].end(), items, items + count * d_sizes[port]);
        }
        this->consume_each(static_cast<int>(count));
        d_missing -= count;
        if (d_missing == 0) {
            end_frame(*std::exchange(d_format, std::nullopt));
        }
        return count;
    }

    void begin_frame(const gr::tag_t& tag)
    {
        if (d_format) {
            this->report_fault(text("dropped a frame that ended ", d_missing, " items early"));
        }
        d_format = format_in(tag.value, d_config);
        d_skipping = !d_format;
        if (!d_format) {
            this->report_fault("dropping a frame whose tag holds no header of this link");
            return;
        }
        d_description = tag.value;
        d_missing = input_items(*d_format);
        this->get_tags_in_range(d_carried_tags, 0, tag.offset, tag.offset + 1);
        drop_repeats(d_carried_tags);
        for (auto& items : d_inputs) {
            items.clear();
        }
    }

    void end_frame(const FrameFormat& format)
    {
        survive([&] { process(format, d_description); });
        if (this->has_output()) {
            post_frame_tags(d_carried_tags, d_description);
        }
    }

    template <typename Step>
    void survive(const Step& step)
    {
        try {
            step();
        } catch (const std::exception& error) {
            this->report_fault(text("dropped a frame: ", error.what()));
        }
    }

    LinkConfig d_config;
    std::vector<int> d_sizes;
    std::vector<std::vector<std::byte>> d_inputs;
    std::optional<FrameFormat> d_format;
    pmt::pmt_t d_description;
    std::size_t d_missing = 0;
    bool d_skipping = false;
    std::vector<gr::tag_t> d_tags;
    std::vector<gr::tag_t> d_carried_tags;
};

} // namespace gr::ngma
