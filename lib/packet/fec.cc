// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/fec.h"

#include "kernels/samples.h"
#include "kernels/viterbi.h"
#include "text/spec.h"

#include <array>
#include <bitset>

namespace gr::diffmimo
{

namespace
{

constexpr int tail_bits = 6;

unsigned bit_at(const uint8_t* bytes, int64_t index)
{
    return (bytes[index >> 3] >> (7 - (index & 7))) & 1U;
}

/// Both outputs, A at bit 0, for each content of the register.
const std::array<uint8_t, 128>& output_pairs()
{
    static const auto pairs = [] {
        std::array<uint8_t, 128> table{};
        for (unsigned history = 0; history < table.size(); ++history) {
            const auto parity = [&](unsigned taps) {
                return std::bitset<7>(history & taps).count() % 2;
            };
            table[history] =
                uint8_t(parity(kernels::generator_a) + 2 * parity(kernels::generator_b));
        }
        return table;
    }();
    return pairs;
}

/// Follows the survivors back from state 0. The decision at a step is the bit sent six steps
/// before.
void trace_back(const uint64_t* decisions, int64_t data_bits, uint8_t* bytes)
{
    uint64_t path = 0;
    unsigned byte = 0;
    for (int64_t bit = data_bits - 1; bit >= 0; --bit) {
        const uint64_t decided = (decisions[bit + tail_bits] >> (path & 63)) & 1;
        path = 2 * path + decided;
        byte = (byte >> 1) | unsigned(decided << 7);
        if ((bit & 7) == 0)
            bytes[bit >> 3] = uint8_t(byte);
    }
}

} // namespace

const std::vector<fec_kind>& fec_kinds()
{
    static const std::vector<fec_kind> kinds{
        {"none", ""}, {"1/2", "11"}, {"2/3", "1110"}, {"3/4", "111001"}};
    return kinds;
}

int fec_number(const std::string& name)
{
    return int(&find_named(fec_kinds(), "fec", name) - fec_kinds().data());
}

int64_t fec_kind::coded_bits(int64_t data_bits) const
{
    if (kept.empty())
        return data_bits;
    const int64_t outputs = 2 * (data_bits + tail_bits);
    const auto period = int64_t(kept.size());
    return outputs / period * std::count(kept.begin(), kept.end(), '1') +
           std::count(kept.begin(), kept.begin() + outputs % period, '1');
}

void fec_encode(const fec_kind& kind, const uint8_t* bytes, int64_t data_bits, uint8_t* coded)
{
    if (kind.kept.empty()) {
        for (int64_t bit = 0; bit < data_bits; ++bit)
            coded[bit] = uint8_t(bit_at(bytes, bit));
        return;
    }
    const uint8_t* pairs = output_pairs().data();
    const char* kept = kind.kept.data();
    const size_t period = kind.kept.size();
    unsigned history = 0;
    size_t phase = 0;
    for (int64_t bit = 0; bit < data_bits + tail_bits; ++bit) {
        history = 2 * history + (bit < data_bits ? bit_at(bytes, bit) : 0);
        const uint8_t pair = pairs[history & 127];
        if (kept[phase] == '1')
            *coded++ = pair & 1;
        if (kept[phase + 1] == '1')
            *coded++ = pair >> 1;
        phase = phase + 2 == period ? 0 : phase + 2;
    }
}

void fec_decoder::restore_punctured(const fec_kind& kind, size_t steps)
{
    if (d_soft.size() == 2 * steps) {
        d_pairs.swap(d_soft);
        return;
    }
    d_pairs.resize(2 * steps);
    const int16_t* sent = d_soft.data();
    size_t phase = 0;
    for (int16_t& value : d_pairs) {
        value = kind.kept[phase] == '1' ? *sent++ : int16_t{0};
        phase = phase + 1 == kind.kept.size() ? 0 : phase + 1;
    }
}

void fec_decoder::decode(const fec_kind& kind, const float* soft, int64_t data_bits, uint8_t* bytes)
{
    if (kind.kept.empty()) {
        std::fill_n(bytes, (data_bits + 7) / 8, 0);
        for (int64_t bit = 0; bit < data_bits; ++bit)
            bytes[bit >> 3] |= uint8_t(unsigned(soft[bit] > 0) << (7 - (bit & 7)));
        return;
    }
    // The mean sits 18 dB under the limit, and 36 dB over the smallest step.
    constexpr double mean_magnitude = 64;
    const auto count = size_t(kind.coded_bits(data_bits));
    const double mean = std::max(kernels::sum_magnitudes(soft, count) / double(count), 1e-30);
    d_soft.resize(count);
    kernels::quantise(soft, count, float(mean_magnitude / mean), kernels::viterbi_soft_limit,
                      d_soft.data());

    const auto steps = size_t(data_bits + tail_bits);
    restore_punctured(kind, steps);
    d_decisions.resize(steps);
    kernels::viterbi_forward(d_pairs.data(), steps, d_decisions.data());
    trace_back(d_decisions.data(), data_bits, bytes);
}

} // namespace gr::diffmimo
