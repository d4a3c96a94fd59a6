// SPDX-License-Identifier: GPL-3.0-or-later
// Decides as `locked` does, but tracks all carriers together, and measures the noise for itself.
#include "code/layers.h"
#include "detect/alpha_rule.h"
#include "detect/locked_detector.h"
#include "detect/tap_tracker.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

class joint_detector : public locked_detector
{
public:
    explicit joint_detector(const detector_setup& setup)
        : locked_detector(setup), d_taps(setup.carrier_bins, setup.rx_antennas,
                                         setup.book.tx_antennas(), setup.book.slots()),
          d_steps(tracker().estimate()), d_weights(lane_values<float>(setup.carriers())),
          d_energies(setup.carriers()), d_level(d_energies)
    {
    }

private:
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
        std::copy_n(tracker().fit().residual_energy.begin(), carriers(), d_level.begin());
        d_variance = typical(d_level) / float(2 * samples_per_word());
        std::for_each(d_level.begin(), d_level.end(), [](float& level) { level /= 2; });
        set_noise_variance(d_variance);
        d_taps.acquire(tracker().estimate(), noise_energy() / float(samples_per_word()));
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
        return mean;
    }

    float adapt(const float* /*misfit*/) override
    {
        const int count = carriers();
        const float* energy = tracker().fit().residual_energy.data();
        for (int k = 0; k < count; ++k)
            d_level[k] += 0.3F * (energy[k] - d_level[k]);
        const float usual = std::max(typical(d_level), 1e-20F);
        float sum = 0;
        for (int k = 0; k < count; ++k) {
            const float weight = std::min(1.0F, 2 * usual / d_level[k]);
            d_weights[k] = weight * d_taps.step_scale();
            sum += weight * energy[k];
        }
        d_variance += 0.5F * (sum / float(count * samples_per_word()) - d_variance);
        d_steps.fill(0);
        tracker().add_step(d_weights.data(), d_steps);
        return 1 - d_taps.update(d_steps, std::max(d_variance, 1e-20F), tracker().estimate());
    }

    tap_tracker d_taps;
    lane_matrix d_steps;
    aligned_vector<float> d_weights;
    std::vector<float> d_energies;
    std::vector<float> d_level;
    float d_variance = 0;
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
