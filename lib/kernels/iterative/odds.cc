// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/iterative/odds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/iterative/odds.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/iterative/probability-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void gather_odds(const float* in, const int32_t* index, size_t count, float* out)
{
    for (size_t i = 0; i < count; i += width)
        store(hn::GatherIndex(floats(), in, hn::LoadU(ints(), index + i)), out + i);
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(gather_odds);

void gather_odds(const float* in, const int32_t* index, size_t count, float* out)
{
    HWY_DYNAMIC_DISPATCH(gather_odds)(in, index, count, out);
}

} // namespace gr::diffmimo::kernels
#endif
