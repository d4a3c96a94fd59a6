// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/carrier_map.h"
#include "packet/header.h"

namespace gr::diffmimo
{

/// The lead of a burst, which is its preamble and its header. See docs/air-format.md.
///
/// Each carrier comes from one antenna alone, so antennas cannot cancel in the air. The preamble's
/// slots continue each other's phase. The first ones differ only in sign, so the signal repeats
/// after one FFT length, flipped or not, and the pattern of flips marks the time. The last ones
/// carry sequences, which give whole carrier spacings of frequency offset.
class lead_format
{
public:
    /// Air format 1, or the sturdy lead of air format 2.
    lead_format(const carrier_map& map, bool sturdy);

    /// The FFT length of samples from `from` on equals `sign` times the one before it.
    struct flip {
        int from;
        float sign;
    };

    bool sturdy() const { return d_sturdy; }
    int sign_slots() const { return int(d_signs.size()); }
    int preamble_slots() const { return int(d_preamble.size()) / d_carriers; }
    int header_slots() const { return d_header_slots; }
    int slots() const { return preamble_slots() + d_header_slots; }

    /// Of the first slots.
    const std::vector<float>& signs() const { return d_signs; }

    /// What the search looks for. The signs add up to 0, so DC and tones match nothing.
    const std::vector<flip>& flips() const { return d_flips; }

    /// The signs of the carriers in a later slot of the preamble.
    const float* sequence(int slot) const
    {
        return &d_sequences[size_t(slot - sign_slots()) * d_carriers];
    }

    /// The preamble's slots, one after the other.
    const std::vector<cfloat>& preamble() const { return d_preamble; }

    /// Writes the carriers of all slots.
    void write(const burst_header& header, cfloat* slots) const;

    /// Gathers the header's soft bits from its slots, already equalised and combined.
    std::array<float, header_coded_bits> header_soft_bits(const cfloat* slots) const;

private:
    void shape_short(const carrier_map& map);
    void shape_sturdy(const carrier_map& map);
    void add_sequences(int slots, int start);

    /// Calls visit(coded bit, place of its copy on I, place of its copy on Q).
    template <class Visit>
    void for_each_header_bit(Visit visit) const;

    bool d_sturdy;
    int d_carriers;
    int d_header_slots = 0;
    std::vector<int> d_header_bits; ///< the coded bit on I of each carrier
    std::vector<float> d_signs;
    std::vector<flip> d_flips;
    std::vector<float> d_sequences;
    std::vector<cfloat> d_preamble;
};

} // namespace gr::diffmimo
