// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/carrier_map.h"

namespace gr::diffmimo
{

/// Finds the place for the FFT window that echoes of the neighbouring slots disturb least.
///
/// Where only one slot is heard, the signal equals itself one FFT length later. The mismatch
/// between the two, summed over slots and antennas, therefore has a valley at the good window
/// starts. Offsets run from -cp to cp around a position that the caller chooses.
class prefix_profile
{
public:
    explicit prefix_profile(const carrier_map& map);

    void clear();
    bool is_empty() const { return d_mismatch.front() == 0; }

    /// `samples` points at offset 0 of a slot. The frequency offset turns the signal by `turn` in
    /// one FFT length, and `gain` weights this antenna.
    void add(const cfloat* samples, cfloat dc, cfloat turn, float gain);

    /// The middle of the prefix, going by the profile alone.
    int centre() const;

    /// The bottom of the valley. Where noise hides it, the answer tends to `expected`.
    int best_offset(int expected) const;

private:
    /// The offset that `cost` likes best, given the mean mismatch within `reach` of it.
    template <class Cost>
    int search(int reach, Cost cost) const;

    int d_fft;
    int d_cp;
    std::vector<float> d_mismatch;
};

} // namespace gr::diffmimo
