// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/word_detector.h"

#include "text/spec.h"

#include <array>

namespace gr::diffmimo
{

namespace
{

struct named_detector {
    const char* name;
    std::unique_ptr<word_detector> (*make)(const detector_setup&);
};

constexpr std::array<named_detector, 2> detectors{{
    {"paper", make_paper_detector},
    {"locked", make_locked_detector},
}};

} // namespace

std::unique_ptr<word_detector> make_detector(const std::string& name, const detector_setup& setup)
{
    return find_named(detectors, "detector", name).make(setup);
}

std::string canonical_detector(const std::string& name)
{
    return find_named(detectors, "detector", name).name;
}

word_detector::word_detector(const detector_setup& setup)
    : d_frame(setup.frame), d_bits(setup.book.bits),
      d_samples_per_word(setup.rx_antennas * setup.book.slots()), d_labels(setup.carriers())
{
}

void word_detector::start_burst(int64_t words, float noise_variance)
{
    constexpr float least_noise = 1e-20F; // keeps ratios finite for a noiseless input
    d_noise_variance = noise_variance > least_noise ? noise_variance : least_noise;
    d_burst_slots = d_frame.slots_for(words);
    d_slot = 0;
    d_words = 0;
    d_alpha_sum = 0;
    on_burst();
}

bool word_detector::add_slot(const cfloat* const* antennas)
{
    const int64_t position = d_frame.slot_in_frame(d_slot++);
    if (position == 0)
        on_frame(d_frame.frame_slots == 0 ? d_burst_slots : d_frame.frame_slots);
    if (position < d_frame.reference_slots) {
        on_reference(int(position), antennas);
        return false;
    }
    const int slot_in_word = int(position % d_frame.word_slots);
    on_data(slot_in_word, antennas);
    if (slot_in_word + 1 < d_frame.word_slots)
        return false;
    d_alpha_sum += on_word();
    ++d_words;
    return true;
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
