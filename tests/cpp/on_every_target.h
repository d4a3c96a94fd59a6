// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"
#include "kernels/targets.h"

#include <gtest/gtest.h>

#include <random>

namespace gr::diffmimo
{

/// Runs a test once for each SIMD target that this CPU has, with the same random numbers.
class on_every_target : public testing::TestWithParam<std::string>
{
protected:
    void SetUp() override
    {
        kernels::apply_target_from_environment();
        d_before = kernels::active_target();
        kernels::force_target(GetParam());
        ASSERT_EQ(kernels::active_target(), GetParam());
    }
    void TearDown() override { kernels::force_target(d_before); }

    float normal() { return std::normal_distribution<float>()(d_random); }
    cfloat complex_normal() { return cfloat{normal(), normal()} * std::sqrt(0.5F); }
    int below(int limit) { return int(d_random() % limit); }

    std::vector<cfloat> complex_normals(size_t count)
    {
        std::vector<cfloat> values(count);
        std::generate(values.begin(), values.end(), [this] { return complex_normal(); });
        return values;
    }

private:
    std::mt19937 d_random{1};
    std::string d_before;
};

#define ON_EVERY_TARGET(suite)                                                                     \
    INSTANTIATE_TEST_SUITE_P(simd, suite, testing::ValuesIn(kernels::available_targets()),         \
                             [](const auto& target) { return target.param; })

} // namespace gr::diffmimo
