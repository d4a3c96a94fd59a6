// SPDX-License-Identifier: GPL-3.0-or-later
// The published detector made fit for radios: a phase loop, alpha from the misfit of all carriers
// together, and pair-aware soft bits.
#include "detect/phase_loop.h"
#include "detect/soft_demapper.h"
#include "detect/tracking_detector.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

class locked_detector : public tracking_detector
{
public:
    explicit locked_detector(const detector_setup& setup)
        : tracking_detector(setup), d_loop(setup.carrier_bins, setup.book.slots()),
          d_demapper(setup.book, setup.carriers()), d_usual_misfit(setup.carriers()),
          d_confidence(lane_values<float>(setup.carriers()))
    {
    }

    void read_soft_bits(float* bits) override { d_demapper.read(bits); }

private:
    void on_burst() override
    {
        d_loop.restart();
        std::fill(d_usual_misfit.begin(), d_usual_misfit.end(), 1.0F);
    }

    void on_frame(int64_t slots) override
    {
        tracking_detector::on_frame(slots);
        d_demapper.restart();
    }

    const lane_matrix* next_turn() override { return &d_loop.next_turn(); }

    void on_decision(float* misfit) override
    {
        const int count = carriers();
        d_loop.correct(tracker().fit());

        // One carrier sees only N T samples of the noise, which makes its own alpha jumpy.
        const float pooled = std::reduce(misfit, misfit + count) / float(count);

        // A carrier that keeps fitting worse than the rest, under a spur say, is trusted less.
        constexpr float smoothing = 1.0F / 16;
        const float least = std::max(1.0F, pooled);
        const float scale = float(samples_per_word()) / noise_energy();
        for (int k = 0; k < count; ++k) {
            d_usual_misfit[k] += smoothing * (misfit[k] - d_usual_misfit[k]);
            d_confidence[k] = scale / std::max(least, d_usual_misfit[k]);
        }
        d_demapper.add_word(tracker(), d_confidence.data());
        std::fill_n(misfit, count, pooled);
    }

    phase_loop d_loop;
    soft_demapper d_demapper;
    std::vector<float> d_usual_misfit;
    aligned_vector<float> d_confidence;
};

} // namespace

std::unique_ptr<word_detector> make_locked_detector(const detector_setup& setup)
{
    return std::make_unique<locked_detector>(setup);
}

} // namespace gr::diffmimo
