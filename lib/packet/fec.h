// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace gr::diffmimo
{

/// A kind of forward error correction. Its place in fec_kinds() is its number in the header.
struct fec_kind {
    const char* name;

    /// Which outputs of the K = 7 code are sent ('1'), repeating. Empty for no code at all.
    std::string kept;

    int64_t coded_bits(int64_t data_bits) const;
};

const std::vector<fec_kind>& fec_kinds();

/// The number of the kind with this name, or a refusal.
int fec_number(const std::string& name);

/// Codes the first `data_bits` bits of `bytes`, most significant first, to one bit in each byte.
void fec_encode(const fec_kind& kind, const uint8_t* bytes, int64_t data_bits, uint8_t* coded);

class fec_decoder
{
public:
    /// The inverse of fec_encode(), from soft bits on any scale; positive means 1.
    void decode(const fec_kind& kind, const float* soft, int64_t data_bits, uint8_t* bytes);

private:
    void restore_punctured(const fec_kind& kind, size_t steps);

    std::vector<int16_t> d_soft;
    std::vector<int16_t> d_pairs;
    std::vector<uint64_t> d_decisions;
};

} // namespace gr::diffmimo
