// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/fec.h"

#include "fec/codeword.h"
#include "kernels/iterative/outer_bcjr.h"
#include "kernels/samples.h"
#include "kernels/viterbi.h"
#include "text/spec.h"

#include <array>
#include <bitset>

namespace gr::diffmimo
{

namespace
{

unsigned bit_at(const uint8_t* bytes, int64_t index)
{
    return (bytes[index >> 3] >> (7 - (index & 7))) & 1U;
}

/// The 16 outputs for a byte of input, one in each byte.
using byte_outputs = std::array<uint8_t, 16>;

/// The code is linear, so a byte's outputs are those of entry `byte` xor those of entry 256 + the
/// six bits before it.
std::vector<byte_outputs> outputs_by_byte(unsigned first_taps, unsigned second_taps)
{
    std::vector<byte_outputs> table(256 + 64);
    for (unsigned entry = 0; entry < table.size(); ++entry) {
        const unsigned inputs = entry < 256 ? entry : (entry - 256) << 8;
        for (int output = 0; output < 16; ++output) {
            const unsigned taps = output % 2 == 0 ? first_taps : second_taps;
            table[entry][output] = std::bitset<7>((inputs >> (7 - output / 2)) & taps).count() % 2;
        }
    }
    return table;
}

} // namespace

const std::vector<fec_kind>& fec_kinds()
{
    static const std::vector<fec_kind> kinds{
        {"none", ""},     {"1/2", "11"},      {"2/3", "1110"},      {"3/4", "111001"},
        {"1/2", "11", 3}, {"2/3", "1110", 3}, {"3/4", "111001", 3}, {"5/6", "1110011001", 3}};
    return kinds;
}

int fec_number(const std::string& name)
{
    const std::vector<fec_kind> kinds(fec_kinds().begin(), fec_kinds().begin() + mode_0_fec_kinds);
    return int(&find_named(kinds, "fec", name) - kinds.data());
}

int64_t fec_kind::coded_bits(int64_t data_bits) const
{
    if (kept.empty())
        return data_bits;
    const int64_t outputs = 2 * (data_bits + memory);
    const auto period = int64_t(kept.size());
    return outputs / period * std::count(kept.begin(), kept.end(), '1') +
           std::count(kept.begin(), kept.begin() + outputs % period, '1');
}

double fec_kind::rate() const
{
    return kept.empty()
               ? 1
               : 0.5 * double(kept.size()) / double(std::count(kept.begin(), kept.end(), '1'));
}

void fec_encode(const fec_kind& kind, const uint8_t* bytes, int64_t data_bits, uint8_t* coded)
{
    if (kind.kept.empty()) {
        for (int64_t bit = 0; bit < data_bits; ++bit)
            coded[bit] = uint8_t(bit_at(bytes, bit));
        return;
    }
    static const auto long_code = outputs_by_byte(kernels::generator_a, kernels::generator_b);
    static const auto short_code =
        outputs_by_byte(kernels::short_generator_a, kernels::short_generator_b);
    const byte_outputs* table = (kind.memory == 6 ? long_code : short_code).data();
    const int tail_bits = kind.memory;
    const char* kept = kind.kept.data();
    const size_t period = kind.kept.size();
    const bool punctured = period > 2;
    unsigned before = 0;
    size_t phase = 0;
    for (int64_t left = data_bits; left > -tail_bits; left -= 8) {
        const unsigned byte = left >= 8 ? *bytes++ : left > 0 ? *bytes & (0xff00U >> left) : 0;
        byte_outputs outputs = table[byte];
        for (int i = 0; i < 16; ++i)
            outputs[i] ^= table[256 + before % 64][i];
        before = byte;
        if (!punctured && left >= 8) {
            coded = std::copy(outputs.begin(), outputs.end(), coded);
            continue;
        }
        for (int64_t i = 0; i < std::min<int64_t>(16, 2 * (left + tail_bits)); ++i) {
            if (kept[phase] == '1')
                *coded++ = outputs[i];
            phase = phase + 1 == period ? 0 : phase + 1;
        }
    }
}

void quantise_soft_bits(const float* soft, size_t count, int8_t* quantised)
{
    // Errors are decided by the weak bits, so fine steps matter more than a high limit.
    constexpr double mean_magnitude = 24;
    const double mean = std::max(kernels::sum_magnitudes(soft, count) / double(count), 1e-30);
    kernels::quantise(soft, count, float(mean_magnitude / mean), kernels::viterbi_soft_limit,
                      quantised);
}

void fec_decoder::restore_punctured(const fec_kind& kind, const int8_t* soft, size_t steps)
{
    const size_t period = kind.kept.size();
    if (period == 2) {
        std::copy_n(soft, 2 * steps, d_pairs.begin());
        return;
    }
    const size_t sent = std::count(kind.kept.begin(), kind.kept.end(), '1');
    int8_t* pairs = d_pairs.data();
    for (size_t phase = 0; phase < period; ++phase) {
        const bool kept = kind.kept[phase] == '1';
        for (size_t to = phase, from = 0; to < 2 * steps; to += period, from += sent)
            pairs[to] = kept ? soft[from] : int8_t{0};
        soft += kept ? 1 : 0;
    }
}

void fec_decoder::decode(const fec_kind& kind, const float* soft, int64_t data_bits, uint8_t* bytes)
{
    d_soft.resize(kind.coded_bits(data_bits));
    quantise_soft_bits(soft, d_soft.size(), d_soft.data());
    decode(kind, d_soft.data(), data_bits, bytes);
}

void fec_decoder::decode(const fec_kind& kind, const int8_t* soft, int64_t data_bits,
                         uint8_t* bytes)
{
    if (kind.kept.empty()) {
        std::fill_n(bytes, (data_bits + 7) / 8, 0);
        for (int64_t bit = 0; bit < data_bits; ++bit)
            bytes[bit >> 3] |= uint8_t(unsigned(soft[bit] > 0) << (7 - (bit & 7)));
        return;
    }
    const auto steps = size_t(data_bits + kind.memory);
    const size_t room = steps + kernels::viterbi_run;
    d_pairs.resize(2 * room);
    d_decisions.resize(room);
    d_bytes.resize(room / 8);
    restore_punctured(kind, soft, steps);
    std::fill(d_pairs.begin() + int64_t(2 * steps), d_pairs.end(), 0);
    if (!read_codeword(d_pairs.data(), (steps + kind.memory) / codeword_run + 1, d_bytes.data()))
        kernels::viterbi(d_pairs.data(), steps, d_decisions.data(), d_bytes.data());
    std::copy_n(d_bytes.begin(), (data_bits + 7) / 8, bytes);
}

} // namespace gr::diffmimo
