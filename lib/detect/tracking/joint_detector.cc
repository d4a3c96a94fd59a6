// SPDX-License-Identifier: GPL-3.0-or-later
// Decides as `locked` does, but tracks all carriers together, and measures the noise for itself.
#include "detect/tracking/hindsight.h"
#include "detect/tracking/locked_detector.h"
#include "detect/tracking/state_repair.h"
#include "detect/tracking/tap_tracker.h"
#include "kernels/detection/misfit.h"

namespace gr::diffmimo
{

namespace
{

/// A carrier that fits this many times worse than usual, under an interferer say, starts to count
/// less. A lower figure would starve the band's edges, which lag first under motion.
constexpr float outlier = 3.5F;

/// Four looks at the channel. With many antennas that would be too many to hold.
int words_to_hold(const detector_setup& setup)
{
    const int words = 4 * setup.book.tx_antennas() / setup.book.slots();
    const int64_t gains = int64_t{setup.carriers()} * setup.rx_antennas * setup.book.tx_antennas();
    const bool fits = words <= most_held_words && gains <= 1 << 16;
    return fits && setup.may_hold && !state_repair::is_needed(setup.book) ? words : 0;
}

class joint_detector : public locked_detector
{
public:
    explicit joint_detector(const detector_setup& setup)
        : locked_detector(setup), d_taps(setup.carrier_bins, setup.rx_antennas,
                                         setup.book.tx_antennas(), setup.book.slots()),
          d_hindsight(tracker(), carriers(), words_to_hold(setup)),
          d_weights(lane_values<float>(setup.carriers())), d_level(d_weights)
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
        std::fill(d_level.begin(), d_level.end(), 0.0F);
        kernels::smooth(energy(), carriers(), 0.5F, d_level.data());
        // Without noise the residual is rounding, which may even be 0.
        d_least_energy =
            1e-20F + 1e-8F * kernels::capped_mean(tracker().fit().predicted_energy.data(),
                                                  carriers(), HUGE_VALF);
        d_usual = HUGE_VALF;
        for (int round = 0; round < 4; ++round)
            weigh_carriers(1);
        set_noise_variance(d_usual / float(samples_per_word()));
        d_taps.acquire(tracker().estimate(), noise_energy() / float(samples_per_word()),
                       d_weights.data());
        if (d_repair)
            d_repair->restart();
    }

    const float* energy() { return tracker().fit().residual_energy.data(); }

    /// Gives sound carriers the weight `scale`. Returns the variance of the residual as weighted.
    float weigh_carriers(float scale)
    {
        const float least = d_least_energy;
        d_usual = std::max(least, kernels::capped_mean(d_level.data(), carriers(), 5 * d_usual));
        const float limit = outlier * d_usual;
        const float sum = kernels::weigh_by_level(d_level.data(), carriers(), limit, scale * limit,
                                                  energy(), d_weights.data());
        return std::max(least, sum / (scale * float(carriers() * samples_per_word())));
    }

    float adapt(float* misfit) override
    {
        judge_word(misfit);
        const bool holds = d_hindsight.wants_word();
        if (holds)
            d_hindsight.hold();
        loop().take_over(tracker().received(), d_usual / float(samples_per_word()),
                         tracker().fit());
        learn();
        d_words_decided = holds ? 0 : 1;
        if (holds && (!d_hindsight.wants_word() || frame_has_ended()))
            d_words_decided = d_hindsight.rewind();
        return d_taps.alpha();
    }

    void learn()
    {
        kernels::smooth(energy(), carriers(), 0.3F, d_level.data());
        const float variance = weigh_carriers(d_taps.step_scale());
        tracker().add_step(d_weights.data(), d_taps.steps());
        d_taps.end_word(variance, d_repair ? d_repair->shared() : tracker().estimate());
        if (d_repair)
            d_repair->follow(d_level.data(), d_usual, confidence());
    }

    tap_tracker d_taps;
    std::optional<state_repair> d_repair;
    hindsight d_hindsight;
    int d_words_decided = 0;
    aligned_vector<float> d_weights;
    aligned_vector<float> d_level; ///< each carrier's recent residual energy
    float d_least_energy = 0;
    float d_usual = 0; ///< their mean, with the few that are far above it cut down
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
