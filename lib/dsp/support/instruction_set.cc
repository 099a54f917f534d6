// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/instruction_set.h"

#include "dsp/support/checks.h"
#include "dsp/support/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/support/instruction_set.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

namespace gr::ngma::HWY_NAMESPACE {
std::int64_t running_target() { return HWY_TARGET; }
} // namespace gr::ngma::HWY_NAMESPACE

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(running_target);

namespace {

const std::vector<std::int64_t>& targets()
{
    static const auto all = hwy::SupportedAndGeneratedTargets();
    return all;
}

std::string name_of(std::int64_t target)
{
    return target == HWY_SCALAR || target == HWY_EMU128 ? "scalar" : hwy::TargetName(target);
}

} // namespace

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    names.reserve(targets().size());
    for (const auto target : targets()) {
        names.push_back(name_of(target));
    }
    return names;
}

std::string instruction_set() { return name_of(HWY_DYNAMIC_DISPATCH(running_target)()); }

void use_instruction_set(const std::string& name)
{
    hwy::SetSupportedTargetsForTest(targets()[choose("instruction set", name, instruction_sets())]);
}

} // namespace gr::ngma
#endif
