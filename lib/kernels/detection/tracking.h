// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"
#include "kernels/word_table.h"

/// The inner loops of differential detection, one lane per carrier. `estimate` is the N x M matrix
/// G, `received` the N x T matrix Y, and a word an M x T matrix S. Per-lane arrays come from
/// lane_values().
namespace gr::diffmimo::kernels
{

/// Copies one slot of one antenna into `received`, multiplied by `turn` (1 x 1) if that is given.
/// Values that are not finite become 0.
void load_slot(const cfloat* carriers, int count, const lane_matrix* turn, int row, int column,
               lane_matrix& received);

/// turn = exp(-j (phase + slope * position)), for positions from -1 to 1.
void make_turn(float phase, float slope, const float* position, lane_matrix& turn);

/// metrics[w] = |Y - G S_w|^2 for every word of the table; `best` is the first w that is lowest.
void search_words(const lane_matrix& estimate, const lane_matrix& received, const word_table& table,
                  planes& metrics, int32_t* best, lane_part part = {});

/// What is left of a received word once the decision is taken out.
struct word_fit {
    word_fit(int lanes, int rx_antennas, int slots)
        : residual(lanes, rx_antennas, slots), residual_energy(lane_values<float>(lanes)),
          predicted_energy(lane_values<float>(lanes)), quadrature(lane_values<float>(lanes))
    {
    }
    lane_matrix residual;                   ///< D = Y - G S
    aligned_vector<float> residual_energy;  ///< |D|^2
    aligned_vector<float> predicted_energy; ///< |G S|^2
    aligned_vector<float> quadrature;       ///< Im tr((G S)^H Y)
};

void fit_word(const lane_matrix& estimate, const lane_matrix& received, const lane_matrix& word,
              word_fit& fit, lane_part part = {});

/// Makes the residual what it would be if Y had been turned back by phase + slope * position, for
/// small angles.
void turn_residual(const lane_matrix& received, float phase, float slope, const float* position,
                   lane_matrix& residual);

/// G += gain D S^H.
void update_estimate(const lane_matrix& residual, const lane_matrix& word, const float* gain,
                     lane_matrix& estimate, lane_part part = {});

} // namespace gr::diffmimo::kernels
