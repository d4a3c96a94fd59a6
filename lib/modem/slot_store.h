// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo
{

/// A burst's slots, as [slot][antenna][carrier in whole tiles]. It grows with the slots that really
/// come, and not with what a header claims.
class slot_store
{
public:
    void shape(int antennas, int carriers)
    {
        d_rows.resize(antennas);
        d_row = size_t(tiles_for(carriers)) * tile_lanes;
    }

    double bytes(int64_t slots) const
    {
        return double(slots) * double(d_rows.size() * d_row * sizeof(cfloat));
    }
    const cfloat* data() const { return d_values.data(); }

    /// Each antenna's carriers in a slot, until the next call.
    cfloat* const* at(size_t slot)
    {
        const size_t first = slot * d_rows.size() * d_row;
        if (d_values.size() < first + d_rows.size() * d_row)
            d_values.resize(first + d_rows.size() * d_row);
        for (size_t n = 0; n < d_rows.size(); ++n)
            d_rows[n] = &d_values[first + n * d_row];
        return d_rows.data();
    }

private:
    size_t d_row = 0;
    aligned_vector<cfloat> d_values;
    std::vector<cfloat*> d_rows;
};

} // namespace gr::diffmimo
