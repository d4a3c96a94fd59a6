// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

#include <cstdint>

/// From the metrics of a cyclic group's states to soft bits, one lane per carrier. The group's
/// order, `count()` of each argument, is a power of two.
namespace gr::diffmimo::kernels
{

/// words[w] = min over i of previous[i] + current[i + w]. Costs order^2.
void pair_metrics_exact(const planes& previous, const planes& current, planes& words);

/// The same over only those pairs in which at least one state is the best of its slot.
void pair_metrics_anchored(const planes& previous, const int32_t* previous_best,
                           const planes& current, const int32_t* current_best, planes& words);

/// bits[b] = scale * (lowest metric with bit b of the label 0 - lowest with it 1), b = 0 being the
/// most significant. `word_of_label` lists the words in label order.
void max_log_bits(const planes& words, const int32_t* word_of_label, const float* scale,
                  planes& bits);

} // namespace gr::diffmimo::kernels
