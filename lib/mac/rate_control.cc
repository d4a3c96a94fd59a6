// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/rate_control.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::diffmimo::mac
{

namespace
{

/// The first guess is a logistic curve through 90 % at the threshold. In ten-tap multipath the odds
/// change by e in about this many dB.
constexpr double curve_width_db = 1.2;
constexpr double odds_at_threshold = 9;

/// A whole standard deviation costs a tenth of the rate in trials, where all rungs lose alike.
constexpr double doubt_deviations = 0.7;

/// Outcomes at an SNR this far off count 1/e. It is about the distance between two rungs.
constexpr double snr_reach_db = 2.5;

/// Outcomes fade over so many bursts of any rung, which sets how often a bad rung is tried again:
/// a few percent of all bursts. On a quiet link they fade with time instead.
constexpr double memory_bursts = 500;
constexpr double memory_s = 30;
constexpr size_t most_outcomes = 1024;

/// Each newer outcome of the same rung takes this share from an older one. A rung in use is so
/// judged by its last 100 bursts, to 5 % or better. Ten losses in a row take a tenth off it.
constexpr double displaced_share = 1.0 / 100;

/// The thresholds are pessimistic for a channel without fading. So above a rung that loses little,
/// the next is worth trying whatever the SNR.
constexpr double trusted_chance = 0.9;
constexpr double trusted_bursts = 4;

/// The guess for a rung is at most the chance of the one below to this power: in flat Rayleigh
/// fading, where the curves are least steep, each rung loses about so many times more.
constexpr double loss_growth = 2.5;

/// Noise pulses can harm a slow rung more than a fast one, whose bursts are shorter. So a short
/// burst's guess keeps this share, which earns each rung a few trials.
constexpr double least_share_of_guess = 0.2;

/// From so far above its threshold, a burst is decoded in one pass.
constexpr double one_pass_margin_db = 9;

/// After so many lost bursts in a row, bursts are short until one arrives.
constexpr size_t losses_to_shorten = 3;

/// Once a run of losses is less likely than this, the channel is taken to have changed, and each
/// further loss leaves a share of its rung's chance. One outweighs any step of the ladder, and four
/// the whole of it.
constexpr double least_likely_run = 0.01;
constexpr double share_after_loss = 0.5;

} // namespace

rate_control::rate_control(std::vector<rung_prior> rungs) : d_rungs(std::move(rungs)) {}

void rate_control::add_outcome(burst_shape shape, double snr_db, double share, double now)
{
    // A burst that met a falling SNR says nothing against its rung at the SNR before the fall.
    d_outcomes.push_front({shape, std::min(snr_db, d_snr_db.value_or(snr_db)), share, now});
    d_outcomes.resize(std::min(d_outcomes.size(), most_outcomes));
}

std::vector<std::array<rate_control::tally, 2>> rate_control::tallies(double now) const
{
    std::vector<std::array<tally, 2>> all(d_rungs.size());
    double newer = 0;
    for (const outcome& past : d_outcomes) {
        const double distance = (past.snr_db - d_snr_db.value_or(0)) / snr_reach_db;
        const double relevance =
            std::exp(-distance * distance - newer++ / memory_bursts - (now - past.time) / memory_s);
        tally& own = all[past.shape.rung][size_t(past.shape.is_long)];
        own.bursts += relevance * own.weight_left;
        own.arrived += relevance * own.weight_left * past.share;
        own.weight_left *= 1 - displaced_share * relevance;
    }
    return all;
}

std::vector<rung_chances> rate_control::chances(double now,
                                                const std::vector<burst_shape>& in_flight) const
{
    if (!d_snr_db || d_is_outage)
        return {{1, 0}};
    auto known = tallies(now);
    for (const burst_shape& shape : in_flight)
        known[shape.rung][size_t(shape.is_long)].in_flight = true;

    std::vector<rung_chances> bounds(d_rungs.size());
    std::vector<rung_chances> means(d_rungs.size());
    std::vector<bool> is_trusted(d_rungs.size());
    for (size_t rung = 0; rung < d_rungs.size(); ++rung) {
        const rung_prior& prior = d_rungs[rung];
        const rung_chances below = prior.below ? means[*prior.below] : rung_chances{1, 1};
        const bool is_worth_a_try = prior.below && is_trusted[*prior.below];
        const double margin = (*d_snr_db - prior.threshold_db) / curve_width_db;
        double guess = 1 / (1 + std::exp(-margin) / odds_at_threshold);
        for (size_t length = 0; length < 2; ++length) {
            const tally& own = known[rung][length];
            const bool is_on_trial = own.in_flight && own.bursts < trusted_bursts;
            const bool rests_on_short = length == 1 && known[rung][0].bursts > trusted_bursts;
            if (prior.is_on_ladder && !rests_on_short)
                guess = std::clamp(std::pow(below[length], loss_growth),
                                   length == 0 ? least_share_of_guess * guess : 0, guess);
            const double weight = rests_on_short ? trusted_bursts : 1;
            if (is_worth_a_try && !is_on_trial && (length == 0 || below[1] > trusted_chance))
                guess = std::max(guess, trusted_chance);
            const double chance =
                std::min(1.0, (weight * guess + own.arrived) / (weight + own.bursts));
            const double doubt =
                doubt_deviations * std::sqrt(chance * (1 - chance) / (own.bursts + 2));
            bounds[rung][length] = is_on_trial ? chance : std::min(1.0, chance + doubt);
            if (chance > trusted_chance && own.bursts > trusted_bursts)
                is_trusted[rung] = true;
            // The short burst's chance is the guess for the long one, and once it is well known it
            // outweighs an unlucky trial.
            guess = means[rung][length] = chance;
        }
        // One long burst at a time is risked on a guess alone, or while most of them fail.
        if (const tally& own = known[rung][1];
            own.in_flight && (own.bursts < 0.5 || own.arrived < own.bursts / 4))
            bounds[rung][1] = 0;
        means[rung][0] = std::max(means[rung][0], means[rung][1]);
    }
    hold_back(bounds, in_flight);
    return bounds;
}

void rate_control::hold_back(std::vector<rung_chances>& bounds,
                             const std::vector<burst_shape>& in_flight) const
{
    const auto run = size_t(std::find_if(d_outcomes.begin(), d_outcomes.end(),
                                         [](const outcome& past) { return past.share > 0; }) -
                            d_outcomes.begin());
    const std::vector<rung_chances> expected = bounds;
    double likelihood = 1;
    for (size_t index = run; index-- > 0;) {
        const burst_shape lost = d_outcomes[index].shape;
        if (lost.is_long)
            continue;
        if (likelihood < least_likely_run)
            bounds[lost.rung][0] *= share_after_loss;
        likelihood *= 1 - expected[lost.rung][0];
    }
    // Lost bursts get no answer, so each rung would otherwise be tried for a whole time-out.
    for (size_t index = 0; likelihood < least_likely_run && index < in_flight.size(); ++index)
        bounds[in_flight[index].rung][0] *= share_after_loss;
    for (size_t rung = 0; rung < bounds.size(); ++rung) {
        if (run >= losses_to_shorten)
            bounds[rung][1] = 0;
        if (rung > 0 && d_peer_is_behind &&
            *d_snr_db < d_rungs[rung].threshold_db + one_pass_margin_db)
            bounds[rung] = {};
    }
}

} // namespace gr::diffmimo::mac
