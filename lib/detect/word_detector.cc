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

std::unique_ptr<word_detector> refuse_coherent(const detector_setup& /*setup*/)
{
    refuse("detector coherent must be told the channel, so it runs only in the simulator, without "
           "packets; try locked");
}

constexpr std::array<named_detector, 4> detectors{{
    {"paper", make_paper_detector},
    {"locked", make_locked_detector},
    {"joint", make_joint_detector},
    {"coherent", refuse_coherent},
}};

} // namespace

std::unique_ptr<word_detector> make_detector(const std::string& name, const detector_setup& setup)
{
    return find_named(detectors, "detector", spec("detector", name).name()).make(setup);
}

std::optional<coherent_options> coherent_options_of(const std::string& name)
{
    const spec options("detector", name);
    if (options.name() != "coherent")
        return std::nullopt;
    options.allow({"error", "differential"});
    return coherent_options{options.number("error", 0, 0, 1e6),
                            options.integer("differential", 0, 0, 1) == 1};
}

std::string canonical_detector(const std::string& name)
{
    const spec options("detector", name);
    const std::string family = find_named(detectors, "detector", options.name()).name;
    if (!coherent_options_of(name))
        options.allow({});
    const std::string argument = lower_case(trimmed(options.argument()));
    return argument.empty() ? family : family + ":" + argument;
}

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

void word_detector::start_burst(int64_t words, float noise_variance)
{
    set_noise_variance(noise_variance);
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
