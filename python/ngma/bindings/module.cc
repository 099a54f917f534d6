// SPDX-License-Identifier: GPL-3.0-or-later
#include "conversions.h"

#include "dsp/support/instruction_set.h"

#include <pybind11/stl.h>

PYBIND11_MODULE(_native, module)
{
    using namespace gr::ngma;

    module.attr("__version__") = NGMA_VERSION;
    module.def("instruction_set", &instruction_set, "The instruction set that the kernels run on.");
    module.def("instruction_sets", &instruction_sets);
    module.def("use_instruction_set", &use_instruction_set, pybind11::arg("name"));

    bindings::bind_constants(module);
    bindings::bind_waveforms(module);
    bindings::bind_coding(module);
    bindings::bind_scma(module);
    bindings::bind_link_config(module);
    bindings::bind_rsma(module);
    bindings::bind_channel(module);
    bindings::bind_equalisation(module);
    bindings::bind_detection(module);
    bindings::bind_cooperation(module);
    bindings::bind_packets(module);
    bindings::bind_frames(module);
    bindings::bind_modem(module);
    bindings::bind_two_way(module);

    using namespace bindings;
    static const Conversions conversions{held,
                                         to_packets,
                                         checked_code,
                                         channel_changes,
                                         make_channel_settings,
                                         warn_of_idle_settings,
                                         to_dict};
    module.attr("_conversions") = pybind11::capsule(&conversions);
}
