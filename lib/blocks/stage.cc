// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/stage.h>

#include <gnuradio/io_signature.h>

#include <bit>

namespace gr::ngma {
namespace {

gr::io_signature::sptr signature(const std::vector<int>& sizes)
{
    const auto ports = static_cast<int>(sizes.size());
    return ports == 0 ? gr::io_signature::make(0, 0, 0)
                      : gr::io_signature::makev(ports, ports, sizes);
}

} // namespace

stage::stage(const std::string& name, const std::vector<int>& inputs,
             const std::vector<int>& outputs)
    : gr::block(name, signature(inputs), signature(outputs))
{
    set_tag_propagation_policy(TPP_DONT);
}

void stage::report_fault(const std::string& cause)
{
    // A flood of faults must not become a flood of lines.
    constexpr std::uint64_t always_logged = 8;
    if (const std::uint64_t count = ++d_faults;
        count <= always_logged || std::has_single_bit(count)) {
        // The wrapper in GNU Radio 3.10.5 cannot format under C++20.
        d_logger->d_logger->warn("{} (fault {})", cause, count);
    }
}

} // namespace gr::ngma
