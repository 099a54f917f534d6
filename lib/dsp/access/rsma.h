// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/scheme.h"
#include "dsp/rsma/planner.h"
#include "dsp/rsma/rsma_signal.h"

namespace gr::ngma {

//! Rate splitting: a common stream that all users decode, then a private one for each.
Scheme rsma_scheme();

// For the stages that are RSMA's own.
std::optional<RsmaPlan> rsma_plan_of(const Access& access);
//! Refuses another scheme, by its `name`.
RsmaSignal planned_signal(const Access& access, std::string_view name);

} // namespace gr::ngma
