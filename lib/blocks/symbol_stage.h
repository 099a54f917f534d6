// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/frame_tag.h"
#include "blocks/ports.h"
#include "dsp/support/checks.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/ngma/stage.h>

#include <cstring>
#include <functional>

namespace gr::ngma {

//! The whole symbols on a block's ports during one call.
struct SymbolPorts {
    std::size_t symbols;
    std::size_t items_in;
    std::size_t items_out;
    const gr_vector_const_void_star& inputs;
    const gr_vector_void_star& outputs;

    template <typename T>
    std::span<const T> in(std::size_t port, std::size_t per_item = 1) const
    {
        return {static_cast<const T*>(inputs[port]), items_in * per_item};
    }

    template <typename T>
    std::span<T> out(std::size_t port, std::size_t per_item = 1) const
    {
        return {static_cast<T*>(outputs[port]), items_out * per_item};
    }
};

//! The item sizes of a block's inputs or outputs, and how many items make a symbol on each.
struct SymbolShape {
    std::vector<int> sizes;
    int items;
};

//! A block that turns a fixed number of input items into a fixed number of output items.
//! Tags on the first input follow their symbol, and a frame tag restores a lost alignment.
template <typename Interface>
class SymbolStage final : public Interface
{
public:
    using Work = std::function<void(const SymbolPorts&)>;

    SymbolStage(const std::string& name, const SymbolShape& in, const SymbolShape& out, Work work)
        : Interface(name, in.sizes, out.sizes),
          d_in(in.items),
          d_out(out.items),
          d_work(std::move(work))
    {
        this->set_output_multiple(out.items);
        this->set_relative_rate(d_out, d_in);
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        std::ranges::fill(required, std::max<std::size_t>(noutput_items / d_out, 1) * d_in);
    }

    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::uint64_t start = this->nitems_read(0);
        std::size_t symbols = std::min(noutput_items / d_out, std::ranges::min(available) / d_in);
        this->get_tags_in_range(d_tags, 0, start, start + symbols * d_in);
        for (const gr::tag_t& tag : d_tags) {
            const std::size_t at = tag.offset - start;
            if (at % d_in == 0 || !pmt::eq(tag.key, frame_key())) {
                continue;
            }
            if (at < d_in) {
                this->report_fault(text("dropped ", at, " items: a frame began within a symbol"));
                this->consume_each(static_cast<int>(at));
                return 0;
            }
            symbols = std::min(symbols, at / d_in);
        }
        try {
            d_work({symbols, symbols * d_in, symbols * d_out, inputs, outputs});
        } catch (const std::exception& error) {
            // Zeros keep this stream in step with those beside it.
            this->report_fault(text("sent zeros for ", symbols, " symbols: ", error.what()));
            for (int port = 0; port < count_of(outputs); ++port) {
                std::memset(outputs[port], 0,
                            symbols * d_out * this->output_signature()->sizeof_stream_item(port));
            }
        }
        for (gr::tag_t& tag : d_tags) {
            if (const std::size_t at = tag.offset - start; at < symbols * d_in) {
                tag.offset = this->nitems_written(0) + at * d_out / d_in;
                for (unsigned port = 0; port < outputs.size(); ++port) {
                    this->add_item_tag(port, tag);
                }
            }
        }
        this->consume_each(static_cast<int>(symbols * d_in));
        return static_cast<int>(symbols * d_out);
    }

private:
    std::size_t d_in;
    std::size_t d_out;
    Work d_work;
    std::vector<gr::tag_t> d_tags;
};

template <typename Interface>
std::shared_ptr<Interface> make_symbol_stage(const std::string& name, const SymbolShape& in,
                                             const SymbolShape& out,
                                             typename SymbolStage<Interface>::Work work)
{
    return gnuradio::make_block_sptr<SymbolStage<Interface>>(name, in, out, std::move(work));
}

} // namespace gr::ngma
