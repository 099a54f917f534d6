// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/stage.h>

#include "blocks/fault_log.h"

#include <gnuradio/io_signature.h>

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

void stage::report_fault(const std::string& cause) { log_fault(*d_logger, ++d_faults, cause); }

} // namespace gr::ngma
