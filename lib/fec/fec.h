// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace gr::diffmimo
{

/// A kind of forward error correction. Its place in fec_kinds() is its number in the header:
/// first the kinds of mode 0, then those of the ladder.
struct fec_kind {
    const char* name;

    /// Which outputs of the convolutional code are sent ('1'), repeating. Empty for no code at all.
    std::string kept;

    int memory = 6; ///< K - 1, which is also the length of its tail

    int64_t coded_bits(int64_t data_bits) const;

    /// Data bits for each coded bit, but for the tail.
    double rate() const;
};

const std::vector<fec_kind>& fec_kinds();

constexpr int mode_0_fec_kinds = 4;

/// The number of mode 0's kind with this name, or a refusal.
int fec_number(const std::string& name);

/// Codes the first `data_bits` bits of `bytes`, most significant first, to one bit in each byte.
void fec_encode(const fec_kind& kind, const uint8_t* bytes, int64_t data_bits, uint8_t* coded);

/// Brings soft bits on any scale to the decoder's. Only 0 becomes 0.
void quantise_soft_bits(const float* soft, size_t count, int8_t* quantised);

/// The Viterbi decoder of mode 0 and of the header.
class fec_decoder
{
public:
    /// The inverse of fec_encode(), from soft bits on any scale; positive means 1.
    void decode(const fec_kind& kind, const float* soft, int64_t data_bits, uint8_t* bytes);

    /// The same from quantised ones.
    void decode(const fec_kind& kind, const int8_t* soft, int64_t data_bits, uint8_t* bytes);

private:
    void restore_punctured(const fec_kind& kind, const int8_t* soft, size_t steps);

    std::vector<int8_t> d_soft;
    std::vector<int8_t> d_pairs;
    std::vector<uint64_t> d_decisions;
    std::vector<uint8_t> d_bytes;
};

} // namespace gr::diffmimo
