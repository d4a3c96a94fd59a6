// SPDX-License-Identifier: GPL-3.0-or-later
// Decides as `locked` does, but tracks all carriers together, and measures the noise for itself.
#include "detect/hindsight.h"
#include "detect/locked_detector.h"
#include "detect/state_repair.h"
#include "detect/tap_tracker.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

/// A carrier that fits this many times worse than usual, under an interferer say, starts to count
/// less. A lower figure would starve the band's edges, which lag first under motion.
constexpr float outlier = 3.5F;

/// Three looks at the channel. With many antennas that would be too many to hold.
int words_to_hold(const detector_setup& setup)
{
    const int words = 3 * setup.book.tx_antennas() / setup.book.slots();
    const int64_t gains = int64_t{setup.carriers()} * setup.rx_antennas * setup.book.tx_antennas();
    return words > 12 || gains > 1 << 16 || state_repair::is_needed(setup.book) ? 0 : words;
}

class joint_detector : public locked_detector
{
public:
    explicit joint_detector(const detector_setup& setup)
        : locked_detector(setup), d_taps(setup.carrier_bins, setup.rx_antennas,
                                         setup.book.tx_antennas(), setup.book.slots()),
          d_hindsight(tracker(), carriers(), words_to_hold(setup)),
          d_weights(lane_values<float>(setup.carriers())), d_level(setup.carriers())
    {
        if (state_repair::is_needed(setup.book))
            d_repair.emplace(setup.book, tracker(), carriers());
    }

    void next_word() override { d_hindsight.decide_next(); }

private:
    int words_decided() const override { return d_words_decided; }

    void on_burst() override
    {
        locked_detector::on_burst();
        d_taps.restart();
    }

    /// Against the bare reference a word misses by its own noise and the reference's.
    void on_first_word() override
    {
        tracker().decide();
        tracker().decider().restart();
        d_hindsight.restart();
        for (int k = 0; k < carriers(); ++k)
            d_level[k] = tracker().fit().residual_energy[k] / 2;
        const float usual = typical(d_level);
        for (int k = 0; k < carriers(); ++k)
            d_weights[k] = std::min(1.0F, outlier * usual / d_level[k]);
        set_noise_variance(usual / float(samples_per_word()));
        d_taps.acquire(tracker().estimate(), noise_energy() / float(samples_per_word()),
                       d_weights.data());
        if (d_repair)
            d_repair->restart();
    }

    /// The mean, with the few carriers that are far above it cut down.
    static float typical(const std::vector<float>& values)
    {
        float mean = HUGE_VALF;
        for (int round = 0; round < 3; ++round) {
            float sum = 0;
            for (const float value : values)
                sum += std::min(value, 5 * mean);
            mean = sum / float(values.size());
        }
        return std::max(mean, 1e-20F);
    }

    float adapt(const float* /*misfit*/) override
    {
        const bool holds = d_hindsight.wants_word();
        if (holds)
            d_hindsight.hold();
        learn();
        d_words_decided = holds ? 0 : 1;
        if (holds && (!d_hindsight.wants_word() || frame_has_ended()))
            d_words_decided = d_hindsight.rewind();
        return d_taps.alpha();
    }

    void learn()
    {
        constexpr float smoothing = 0.3F;
        const int count = carriers();
        const float* energy = tracker().fit().residual_energy.data();
        for (int k = 0; k < count; ++k)
            d_level[k] += smoothing * (energy[k] - d_level[k]);
        const float usual = typical(d_level);
        float sum = 0;
        for (int k = 0; k < count; ++k) {
            const float weight = std::min(1.0F, outlier * usual / d_level[k]);
            d_weights[k] = weight * d_taps.step_scale();
            sum += weight * energy[k];
        }
        tracker().add_step(d_weights.data(), d_taps.steps());

        d_taps.end_word(std::max(sum / float(count * samples_per_word()), 1e-20F),
                        d_repair ? d_repair->shared() : tracker().estimate());
        if (d_repair)
            d_repair->follow(d_level.data(), usual, confidence());
    }

    tap_tracker d_taps;
    std::optional<state_repair> d_repair;
    hindsight d_hindsight;
    int d_words_decided = 0;
    aligned_vector<float> d_weights;
    std::vector<float> d_level;
};

} // namespace

/// The joint recursion is the adaptive rule taken further, so a user who asks for another gets it.
std::unique_ptr<word_detector> make_joint_detector(const detector_setup& setup)
{
    if (canonical_alpha(setup.alpha) != "adaptive")
        return make_locked_detector(setup);
    return std::make_unique<joint_detector>(setup);
}

} // namespace gr::diffmimo
