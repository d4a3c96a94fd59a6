// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo
{

/// One array of values for each antenna, padded to whole tiles.
class antenna_arrays
{
public:
    antenna_arrays(int antennas, int length)
        : d_stride(size_t(tiles_for(length)) * tile_lanes), d_values(antennas * d_stride),
          d_pointers(antennas)
    {
    }

    /// Points at value `offset` of each antenna, until the next call.
    cfloat* const* at(int offset = 0)
    {
        for (size_t antenna = 0; antenna < d_pointers.size(); ++antenna)
            d_pointers[antenna] = &d_values[antenna * d_stride + offset];
        return d_pointers.data();
    }

    cfloat& operator()(int antenna, int offset) { return d_values[antenna * d_stride + offset]; }

private:
    size_t d_stride;
    aligned_vector<cfloat> d_values;
    std::vector<cfloat*> d_pointers;
};

} // namespace gr::diffmimo
