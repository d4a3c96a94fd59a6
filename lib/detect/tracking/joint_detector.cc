// SPDX-License-Identifier: GPL-3.0-or-later
// Decides as `locked` does, but estimates the channel on all carriers together.
//
// With H the channel on a carrier, G its estimate and s = S E_1 the decided word, the residual is
// D = Y - G s = (H - G) s + noise. Over random words s s^H averages T / M times the identity, so
//
//     (M / T) D s^H = H - G + noise.
//
// The papers add a share 1 - alpha of that to G, carrier by carrier. Here its inverse FFT over the
// carriers is the innovation of a Kalman filter for each tap, which takes the place of alpha.
#include "detect/tracking/delayed_decisions.h"
#include "detect/tracking/derotator.h"
#include "detect/tracking/noise_estimator.h"
#include "detect/tracking/soft_demapper.h"
#include "detect/tracking/state_repair.h"
#include "detect/tracking/tap_tracker.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

int words_to_delay(const detector_setup& setup)
{
    // Four more soundings leave a fifth of the error that the reference alone has.
    constexpr int soundings = 4;
    // Each word keeps a copy of the estimate; this holds one to 512 KiB.
    constexpr int most_gains = 1 << 16;
    const int words = soundings * setup.book.tx_antennas() / setup.book.slots();
    const int64_t gains = int64_t{setup.carriers()} * setup.rx_antennas * setup.book.tx_antennas();
    const bool fits = words <= most_held_words && gains <= most_gains;
    return fits && setup.may_hold && !state_repair::is_needed(setup.book) ? words : 0;
}

class joint_detector final : public word_detector
{
public:
    explicit joint_detector(const detector_setup& setup)
        : word_detector(setup), d_tracker(setup), d_derotator(setup, d_tracker), d_demapper(setup),
          d_noise(carriers()), d_taps(setup.carrier_bins, setup.rx_antennas,
                                      setup.book.tx_antennas(), setup.book.slots()),
          d_delayed(d_tracker, carriers(), words_to_delay(setup))
    {
        if (state_repair::is_needed(setup.book))
            d_repair.emplace(setup.book, d_tracker, carriers());
    }

    void next_word() override { d_delayed.decide_next(); }
    void read_labels(int32_t* labels) const override { d_tracker.decider().read_labels(labels); }
    void read_soft_bits(float* bits) override { d_demapper.write(d_tracker.decider(), bits); }
    cfloat channel_gain(int carrier, int rx_antenna, int tx_antenna) const override
    {
        return d_derotator.channel_gain(carrier, rx_antenna, tx_antenna);
    }

private:
    void on_burst() override
    {
        d_derotator.restart();
        d_demapper.restart(carrier_noise());
        d_taps.restart();
    }
    void on_frame(int64_t /*slots*/) override
    {
        d_is_first_word = true;
        d_starts_late = false;
    }
    void on_reference(int slot, slot_data data) override { d_derotator.add_reference(slot, data); }
    void on_data(int slot, slot_data data) override { d_derotator.add_data(slot, data); }
    int words_decided() const override { return d_words_decided; }

    float on_word() override
    {
        const bool erased = d_tracker.is_erased();
        d_starts_late = d_starts_late || (d_is_first_word && erased);
        if (!erased && std::exchange(d_is_first_word, false))
            acquire();
        d_tracker.decide();
        if (!erased)
            d_demapper.update(d_tracker.normalised_residual(noise_energy()),
                              float(samples_per_word()) / noise_energy());
        const bool delays = !d_starts_late && d_delayed.wants_word();
        if (delays)
            d_delayed.hold();
        if (!erased)
            update_estimate();
        d_words_decided = delays ? 0 : 1;
        if (delays && (!d_delayed.wants_word() || frame_has_ended()))
            d_words_decided = d_delayed.rewind();
        return d_taps.alpha();
    }

    /// A trial decision of a frame's first word gives the noise, which the filters need to start.
    void acquire()
    {
        d_tracker.decide();
        d_tracker.decider().restart();
        if (d_starts_late)
            d_tracker.skip_word();
        d_delayed.restart();
        d_noise.restart(d_tracker.fit());
        set_noise_variance(d_noise.energy() / float(samples_per_word()));
        d_taps.acquire(d_tracker.estimate(), noise_energy() / float(samples_per_word()),
                       d_noise.weights());
        if (d_repair)
            d_repair->restart();
    }

    void update_estimate()
    {
        d_derotator.loop().update_adaptively(
            d_tracker.received(), d_noise.energy() / float(samples_per_word()), d_tracker.fit());
        const float variance = d_noise.update(d_tracker.fit(), d_taps.innovation_scale());
        d_tracker.add_step(d_noise.weights(), d_taps.innovations());
        d_taps.end_word(variance, d_repair ? d_repair->shared() : d_tracker.estimate());
        if (d_repair)
            d_repair->update(d_noise.levels(), d_noise.energy(), d_demapper.llr_scales());
    }

    channel_tracker d_tracker;
    derotator d_derotator;
    soft_demapper d_demapper;
    noise_estimator d_noise;
    tap_tracker d_taps;
    std::optional<state_repair> d_repair;
    delayed_decisions d_delayed;
    bool d_is_first_word = false; ///< that is not erased
    bool d_starts_late = false;   ///< after erased ones, which have not been held
    int d_words_decided = 0;
};

} // namespace

std::unique_ptr<word_detector> make_joint_detector(const detector_setup& setup)
{
    return std::make_unique<joint_detector>(setup);
}

} // namespace gr::diffmimo
