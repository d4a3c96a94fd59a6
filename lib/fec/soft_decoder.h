// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/fec.h"
#include "kernels/iterative/outer_bcjr.h"

namespace gr::diffmimo
{

/// The outer decoder of the iterative receiver: odds of the bits on the air in, their extrinsic
/// odds and the decided data out. It undoes the interleaver, the puncturing and the repeats on the
/// way.
class soft_decoder
{
public:
    /// `places` has the place of each coded bit among `count` odds, a whole number of tiles. It
    /// goes on with the copies of the first bits, if there are any.
    void configure(const fec_kind& kind, int64_t data_bits, const std::vector<int32_t>& places,
                   size_t count);

    /// Where the odds go before decode(), and where it leaves the extrinsic ones.
    float* input() { return d_input.data(); }
    const float* output() const { return d_output.data(); }

    /// Writes the data, and returns the mean of 4 P(0) P(1) over the extrinsic odds.
    float decode(uint8_t* bytes);

    /// Fills output(). A packet that has passed its CRC needs none.
    void feed_back();

private:
    struct copy {
        int32_t on_air;
        int32_t in_trellis;
    };

    kernels::bcjr_windows d_windows;
    int64_t d_data_bits = 0;
    aligned_vector<int32_t> d_from_air;     ///< for each place in the trellis
    aligned_vector<int32_t> d_from_trellis; ///< for each place on the air
    std::vector<copy> d_repeats;            ///< of the bits that are sent more than once
    size_t d_first_copies = 0;              ///< among those
    aligned_vector<float> d_input;
    aligned_vector<float> d_output;
    aligned_vector<float> d_odds;
    aligned_vector<float> d_extrinsic;
    aligned_vector<float> d_scratch;
    std::vector<int32_t> d_bytes;
};

} // namespace gr::diffmimo
