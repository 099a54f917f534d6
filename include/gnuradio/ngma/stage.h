// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <atomic>

namespace gr::ngma {

//! The base of every block here. Input that a block cannot use is logged, counted and skipped.
class stage : public gr::block
{
public:
    //! How many messages, frames or runs of items were skipped.
    std::uint64_t faults() const { return d_faults; }

protected:
    //! The lists hold each port's item size in bytes.
    stage(const std::string& name, const std::vector<int>& inputs, const std::vector<int>& outputs);

    void report_fault(const std::string& cause);

private:
    std::atomic<std::uint64_t> d_faults = 0;
};

} // namespace gr::ngma
