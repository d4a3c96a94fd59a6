// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/quick_detector.h"

#include "kernels/detection/lane_statistics.h"

#include <cstring>

namespace gr::diffmimo
{

bool quick_detector::suits(const codebook& book)
{
    // A label must fit in a byte. Larger tables are searched faster by their harmonics.
    constexpr int most_words = 256;
    constexpr int most_entries = 512;
    const word_table& table = book.words;
    if (!book.cyclic || book.slots() > 1 || !book.packing.whole() || book.size() > most_words ||
        book.size() * table.nonzeros > most_entries)
        return false;
    const auto half = table.entries.begin() + int(table.entries.size() / 2);
    return std::equal(table.entries.begin(), half, half, [](const auto& a, const auto& b) {
        return a.row == b.row && std::norm(a.value + b.value) < 1e-10F;
    });
}

quick_detector::quick_detector(const detector_setup& setup)
    : word_detector(setup), d_book(setup.book), d_tracker(setup), d_derotator(setup, d_tracker),
      d_alpha_rule(make_alpha_rule("adaptive", d_book.tx_antennas(), carriers())),
      d_search(d_book.words, carriers(), setup.rx_antennas),
      d_state(lane_values<int32_t>(carriers())), d_previous_state(d_state),
      d_bits_of_word(d_book.size())
{
    // Any magnitude will do that leaves the decoder's byte metrics room for a few errors.
    constexpr int8_t sure = 16;
    for (int word = 0; word < d_book.size(); ++word) {
        for (int bit = 0; bit < d_book.bits; ++bit)
            d_bits_of_word[word][d_book.bits - 1 - bit] =
                ((d_book.label_of_word[word] >> bit) & 1) != 0 ? sure : -sure;
    }
}

/// The limits are where up to a few 1500-byte packets in a hundred fail after all, on the presets
/// in multipath. Those pay for this try in vain.
void quick_detector::set_code_rate(double rate)
{
    d_most_risk = rate < 0.6 ? 0.06F : rate < 0.7 ? 0.04F : 0.03F;
}

void quick_detector::on_burst()
{
    d_derotator.restart();
    d_interval = 1;
    d_risk = 0;
}

void quick_detector::on_frame(int64_t /*slots*/)
{
    std::fill(d_state.begin(), d_state.end(), 0);
    d_search_age = 1;
    d_words_waited = 0;
}

float quick_detector::on_word()
{
    // An erased antenna needs the soft bits that say so.
    if (d_tracker.has_erasure())
        d_risk = HUGE_VALF;
    if (d_search_age >= 1) {
        d_search.estimate = d_tracker.estimate();
        kernels::pair_energies(d_search);
        d_search_age = 0;
    }
    d_state.swap(d_previous_state);
    kernels::nearest_words(d_search, d_tracker.received(), d_state.data());
    // A tracker that rests forgets nothing.
    return ++d_words_waited >= d_interval ? learn() : 1;
}

float quick_detector::learn()
{
    // Longer rests save little more, and lose slow motion and phase noise.
    constexpr int longest_interval = 8;
    // One word's risk scatters by about half, as it rests on a few weak carriers.
    constexpr float smoothing = 0.25F;
    d_tracker.fit_to(d_state.data());
    d_derotator.loop().update(d_tracker.fit(), std::exchange(d_words_waited, 0));
    float* residual = d_tracker.normalised_residual(noise_energy());
    const float mean = kernels::capped_mean(residual, carriers(), HUGE_VALF);
    std::fill_n(residual, carriers(), mean);
    const float alpha = d_tracker.update(*d_alpha_rule, residual);

    const float risk = measure_risk(mean * noise_energy());
    d_risk += smoothing * (risk - d_risk);
    d_interval = 2 * risk < d_most_risk ? std::min(longest_interval, d_interval + 1)
                                        : std::max(1, d_interval / 2);
    // Far from the limit, decisions do as well with an estimate that is a few updates old.
    d_search_age += 16 * risk < d_most_risk ? 0.25F : 1;
    return alpha;
}

/// exp(-x) is taken as (1 + x / 4)^-4.
float quick_detector::measure_risk(float residual_energy) const
{
    const float variance = residual_energy / float(samples_per_word());
    const float scale = float(d_book.min_distance_squared) / (16 * variance + 1e-30F);
    const float* energy = d_tracker.fit().predicted_energy.data();
    std::array<float, 4> sums{};
    for (int k = 0; k < carriers(); ++k) {
        const float root = 1 / (1 + std::min(1e6F, scale * energy[k]));
        sums[k % 4] += root * root * (root * root);
    }
    return (sums[0] + sums[1] + sums[2] + sums[3]) / float(carriers());
}

void quick_detector::read_labels(int32_t* labels) const
{
    for (int k = 0; k < carriers(); ++k)
        labels[k] = d_book.label_of_word[(d_state[k] - d_previous_state[k]) & (d_book.size() - 1)];
}

void quick_detector::read_hard_bits(int8_t* bits) const
{
    const int32_t* now = d_state.data();
    const int32_t* before = d_previous_state.data();
    const std::array<int8_t, 8>* table = d_bits_of_word.data();
    const int wrap = d_book.size() - 1;
    for (int k = 0, end = carriers(), step = d_book.bits; k < end; ++k, bits += step)
        std::memcpy(bits, &table[(now[k] - before[k]) & wrap], sizeof(*table));
}

} // namespace gr::diffmimo
