// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"

#include <gnuradio/ngma/stage.h>
#include <gnuradio/ngma/types.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <span>

namespace gr::ngma {

//! Gives a block output of any length, which it then hands to the scheduler as room allows.
//! So no frame is too long for the default buffers.
template <typename Interface>
class WithOutbox : public Interface
{
public:
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::ranges::fill(required, has_output() ? 0 : 1);
    }

    bool stop() override
    {
        // GNU Radio notes a buffer's size as its maximum, and at the next start ignores the
        // minimum.
        for (std::size_t port = 0; port < d_ports.size() && d_keeps_buffers; ++port) {
            if (this->max_output_buffer(port) == this->min_output_buffer(port)) {
                this->set_max_output_buffer(static_cast<int>(port), -1);
            }
        }
        return true;
    }

protected:
    WithOutbox(const std::string& name, const std::vector<int>& inputs,
               const std::vector<int>& outputs)
        : Interface(name, inputs, outputs), d_sizes(outputs), d_ports(outputs.size())
    {
    }

    bool has_output() const { return d_sent < d_items; }
    std::size_t unsent() const { return d_items - d_sent; }

    //! Gives each output a buffer of at least this many items, in every run.
    void keep_buffers_of(long items)
    {
        d_keeps_buffers = true;
        for (std::size_t port = 0; port < d_ports.size(); ++port) {
            this->set_min_output_buffer(static_cast<int>(port), items);
        }
    }

    //! With the first input that ends, all do.
    bool input_has_ended() const
    {
        for (int port = 0; port < this->detail()->ninputs(); ++port) {
            const auto input = this->detail()->input(port);
            const gr::thread::scoped_lock lock(*input->mutex());
            if (input->done() && input->items_available() == 0) {
                return true;
            }
        }
        return false;
    }

    //! Every port must get the same number of items. They stay the caller's, who must leave
    //! them alone while has_output().
    template <typename Items>
    void post_items(std::size_t port, const Items& values)
    {
        d_ports[port] = std::as_bytes(std::span(values));
        d_items = d_ports[port].size() / d_sizes[port];
        d_sent = 0;
    }

    //! \param item counted from the first of the posted items
    void post_tag(std::size_t item, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        gr::tag_t& tag = d_tags.emplace_back();
        tag.offset = item;
        tag.key = key;
        tag.value = value;
    }

    //! Returns the number of items written.
    //! \param written how many this call of the scheduler has got already
    int deliver(int room, gr_vector_void_star& outputs, int written = 0)
    {
        const std::size_t count = std::min<std::size_t>(room - written, d_items - d_sent);
        for (unsigned port = 0; port < d_ports.size() && count > 0; ++port) {
            std::memcpy(static_cast<std::byte*>(outputs[port]) + written * d_sizes[port],
                        &d_ports[port][d_sent * d_sizes[port]], count * d_sizes[port]);
            for (const gr::tag_t& tag : d_tags) {
                if (tag.offset >= d_sent && tag.offset < d_sent + count) {
                    this->add_item_tag(port,
                                       this->nitems_written(port) + written + tag.offset - d_sent,
                                       tag.key, tag.value);
                }
            }
        }
        d_sent += count;
        if (!has_output()) {
            d_tags.clear();
        }
        return static_cast<int>(count);
    }

    //! Repeats a step that may post items, for as long as it says that there may be more to do.
    //! Each return to the scheduler wakes other threads, which costs as much as a small frame does.
    //! So frames that are at hand share one, but none waits long for the others.
    template <typename Step>
    int deliver_while(int room, gr_vector_void_star& outputs, const Step& step)
    {
        using Clock = std::chrono::steady_clock;
        const auto deadline = Clock::now() + std::chrono::milliseconds(2);
        int written = deliver(room, outputs);
        for (bool goes_on = true; goes_on && !has_output();) {
            goes_on = step(written) && Clock::now() < deadline;
            written += deliver(room, outputs, written);
        }
        return written;
    }

private:
    std::vector<int> d_sizes;
    std::vector<std::span<const std::byte>> d_ports;
    std::vector<gr::tag_t> d_tags;
    std::size_t d_items = 0;
    std::size_t d_sent = 0;
    bool d_keeps_buffers = false;
};

} // namespace gr::ngma
