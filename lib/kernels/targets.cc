// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"

#include "text/spec.h"

#include <cstdlib>
#include <mutex>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/targets.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

int64_t compiled_target() { return HWY_TARGET; }

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(compiled_target);

namespace
{

std::string target_name(int64_t target)
{
    if (target == HWY_AVX3)
        return "avx512";
    if (target == HWY_SCALAR || target == HWY_EMU128)
        return "scalar";
    return lower_case(hwy::TargetName(target));
}

/// Read once: Highway reports only the forced target after force_target().
const std::vector<int64_t>& runnable_targets()
{
    static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> available_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : runnable_targets())
        names.push_back(target_name(target));
    return names;
}

std::string active_target() { return target_name(HWY_DYNAMIC_DISPATCH(compiled_target)()); }

void force_target(const std::string& name)
{
    for (const int64_t target : runnable_targets()) {
        if (name.empty() || target_name(target) == lower_case(name)) {
            hwy::SetSupportedTargetsForTest(target);
            return;
        }
    }
    refuse("DIFFMIMO_SIMD '", name, "' is not a target this CPU runs; choose from ",
           join(available_targets(), ", "));
}

void apply_target_from_environment()
{
    static std::mutex mutex;
    static bool applied = false;
    const std::lock_guard<std::mutex> lock(mutex);
    const char* name = std::getenv("DIFFMIMO_SIMD");
    if (!applied && name != nullptr)
        force_target(name);
    applied = true;
}

} // namespace gr::diffmimo::kernels
#endif
