// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::ngma {

//! The instruction sets that this build and this processor share, best first.
std::vector<std::string> instruction_sets();

//! The set that the kernels run on now.
std::string instruction_set();

//! Makes every kernel in the process use one set. No kernel may be running meanwhile.
void use_instruction_set(const std::string& name);

} // namespace gr::ngma
