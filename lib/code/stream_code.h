// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/word_model.h"

namespace gr::diffmimo
{

/// The code of the ladder's modes: the papers' diagonal word, with T = 1 and the dense basis, over
/// a product of small groups in place of one cyclic group.
///
/// Each stream's state is a QAM symbol: a quadrant in Z4, and the Gray bits of two amplitudes, each
/// in Z2. A label adds to every one of these digits, so every bit passes through a recursive code.
word_model stream_model(int streams, int bits, int tx_antennas);

/// Encodes it on every carrier. With more antennas than streams, antenna m sends stream m mod S,
/// turned by m div S cycles over the band. That is cyclic delay diversity: copies cannot cancel on
/// more than a few carriers, and the receiver sees one channel for each stream.
class stream_encoder
{
public:
    /// `bins` are the carriers' frequencies.
    stream_encoder(int streams, int bits, int tx_antennas, const std::vector<int>& bins);

    /// Writes slot `slot` of the reference, and restarts.
    void write_reference(int slot, cfloat* const* antennas);

    /// Takes each carrier's bits in turn, one in each byte, and writes one slot.
    void encode(const uint8_t* bits, cfloat* const* antennas);

private:
    void spread(cfloat* const* antennas) const;

    int d_streams;
    int d_bits;
    int d_carriers;
    std::vector<cfloat> d_basis;
    std::vector<cfloat> d_points;             ///< for each state
    std::vector<uint8_t> d_next;              ///< [label][state]
    std::vector<std::vector<cfloat>> d_turns; ///< [antenna][carrier]
    std::vector<uint8_t> d_states;            ///< [stream][carrier]
    std::vector<cfloat> d_symbols;
};

} // namespace gr::diffmimo
