// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/access.h"

namespace gr::ngma {

//! What there is to know of an access scheme before a link has it. Everything else asks for these
//! facts, and never for the name.
struct Scheme {
    const char* name;
    const char* label;
    const char* help; //!< A sentence.
    std::shared_ptr<const Access> (*make)(const LinkSettings&);
    //! The settings that it reads and that some other scheme does not, with spaces between them.
    //! Those that it declares itself say so in their needs.
    const char* reads;
    //! How far its receiver is from capacity, for the planner: measured on the live link, and
    //! rounded up.
    double capacity_gap_db;

    void (*set_defaults)(LinkSettings&) = [](LinkSettings& /*settings*/) {};
    Names (*own_detectors)() = [] { return Names(); };

    int streams = 1;             //!< Those that one radio sends at once, each from a port.
    bool has_header = true;      //!< Without one, all frames fill slots of one size.
    bool has_own_radios = false; //!< Whether each user sends from a radio of its own.
    //! Whether its streams lie over each other, each with a modulation and a rate of its own.
    bool has_layers = false;
};

} // namespace gr::ngma
