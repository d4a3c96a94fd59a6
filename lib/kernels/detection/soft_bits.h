// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

/// From the metrics of a cyclic group's states to soft bits, one lane per carrier. The group's
/// order, `count()` of each argument, is a power of two.
namespace gr::diffmimo::kernels
{

/// In a cyclic code each bit of the label is a square wave in the word's number w: it is 1 where
/// (w + offset) mod period is in the period's upper half.
struct bit_wave {
    int period = 2;
    int offset = 0;
    int plane = 0; ///< of the bits
};

/// As max_log_bits(), for the metrics min over i of previous[i] + current[i + w], at a cost that is
/// linear in the order. The waves' periods do not rise. `scratch` has as many planes as the order.
void pair_bits(const planes& previous, const planes& current, const std::vector<bit_wave>& waves,
               const float* scale, planes& scratch, planes& bits, lane_part part = {});

/// bits[b] = scale * (lowest metric with bit b of the label 0 - lowest with it 1), b = 0 being the
/// most significant. `word_of_label` lists the words in label order.
void max_log_bits(const planes& words, const int32_t* word_of_label, const float* scale,
                  planes& bits);

/// Writes the values of each of the first `lanes` lanes in turn.
void write_by_lane(const planes& values, int lanes, float* out);

} // namespace gr::diffmimo::kernels
