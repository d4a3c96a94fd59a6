// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::diffmimo
{

/// Sends neighbouring coded bits in different words, on distant carriers and at different places
/// in the label. Air order is word by word, carrier by carrier, most significant bit first.
class interleaver
{
public:
    interleaver(int carriers, int bits_per_word);

    /// Bits that all carriers together send in one word's time.
    int width() const { return int(d_place.size()); }

    /// Both move the bits of `words` words, one in each byte.
    void to_air(const uint8_t* coded, size_t words, uint8_t* air);
    void from_air(const int8_t* air, size_t words, int8_t* coded);

    /// The same as a table: the place on the air of each coded bit.
    std::vector<int32_t> places(size_t words) const;

private:
    template <class Source>
    void rearrange(const uint8_t* in, size_t words, Source source_of, uint8_t* out);

    std::vector<int32_t> d_place;  ///< in a word, of each column of the coded bits
    std::vector<int32_t> d_column; ///< the inverse
    std::vector<uint8_t> d_transposed;
    std::vector<const uint8_t*> d_rows;
};

/// The places of the ladder's interleaver, a fixed shuffle. The regular one above would cost an
/// iterative receiver 0.9 dB there, as its short cycles feed a decoder its own output.
std::vector<int32_t> shuffled_places(size_t bits);

} // namespace gr::diffmimo
