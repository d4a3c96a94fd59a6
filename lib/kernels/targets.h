// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::diffmimo::kernels
{

/// The SIMD targets that are compiled in and that this CPU can run, best first, in lower case.
std::vector<std::string> available_targets();

/// The target that the kernels dispatch to.
std::string active_target();

/// Dispatches to `name` from now on; an empty name restores the best. Not for use while a kernel
/// runs. Throws std::invalid_argument if the target is not available.
void force_target(const std::string& name);

/// Applies the environment variable DIFFMIMO_SIMD, once in a process.
void apply_target_from_environment();

} // namespace gr::diffmimo::kernels
