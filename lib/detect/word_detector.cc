// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/word_detector.h"

namespace gr::diffmimo
{

word_detector::word_detector(const detector_setup& setup)
    : d_frame(setup.frame), d_bits(setup.book.bits),
      d_samples_per_word(setup.rx_antennas * setup.book.slots()), d_labels(setup.carriers())
{
}

void word_detector::set_noise_variance(float variance)
{
    constexpr float least_noise = 1e-20F; // keeps ratios finite for a noiseless input
    d_noise_variance = variance > least_noise ? variance : least_noise;
}

void word_detector::start_burst(int64_t words, float noise_variance,
                                const std::vector<float>& relative_noise)
{
    set_noise_variance(noise_variance);
    d_carrier_noise.assign(relative_noise.empty() ? 0 : carriers(), 0);
    for (size_t i = 0; i < relative_noise.size(); ++i)
        d_carrier_noise[i % carriers()] +=
            relative_noise[i] * float(carriers()) / float(relative_noise.size());
    d_burst_slots = d_frame.slots_for(words);
    d_slot = 0;
    d_words = 0;
    d_alpha_sum = 0;
    on_burst();
}

int word_detector::add_slot(const cfloat* const* antennas)
{
    const int64_t position = d_frame.slot_in_frame(d_slot++);
    if (position == 0)
        on_frame(d_frame.frame_slots == 0 ? d_burst_slots : d_frame.frame_slots);
    if (position < d_frame.reference_slots) {
        on_reference(int(position), antennas);
        return 0;
    }
    const int slot_in_word = int(position % d_frame.word_slots);
    on_data(slot_in_word, antennas);
    if (slot_in_word + 1 < d_frame.word_slots)
        return 0;
    d_alpha_sum += on_word();
    ++d_words;
    return words_decided();
}

bool word_detector::frame_has_ended() const
{
    return d_slot == d_burst_slots || d_frame.slot_in_frame(d_slot) == 0;
}

void word_detector::read_soft_bits(float* bits)
{
    read_labels(d_labels.data());
    for (const int32_t label : d_labels) {
        for (int bit = d_bits - 1; bit >= 0; --bit)
            *bits++ = float(2 * ((label >> bit) & 1) - 1);
    }
}

} // namespace gr::diffmimo
