// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/lead_acquirer.h"

namespace gr::diffmimo
{

int acquired_lead::best_antenna() const
{
    return int(std::max_element(antennas.begin(), antennas.end(),
                                [](const auto& a, const auto& b) { return a.snr < b.snr; }) -
               antennas.begin());
}

lead_acquirer::lead_acquirer(const burst_format& format, bool sturdy, sample_history& samples,
                             tuning& trial)
    : d_map(format.map()), d_lead(format.lead(sturdy)), d_trial(trial),
      d_antennas(samples.antennas()),
      // Eight standard deviations of the SNR that is measured on noise.
      d_least_snr(8 / (float(format.lead(sturdy).slots()) * std::sqrt(float(d_map.carriers())))),
      d_reach(preamble_scanner::horizon(format, sturdy)),
      d_repair(d_map, format.lead(sturdy).slots(), samples),
      d_synchroniser(d_map, format.lead(sturdy), samples, trial.lock, trial.reader),
      d_reader(format, sturdy, d_antennas), d_found(d_antennas), d_alone(d_antennas)
{
}

acquired_lead& lead_acquirer::examine(const candidate& place)
{
    d_start = place.start;
    const auto mend = [&](bool second_guess) {
        if (!d_repair.apply(place.start, second_guess))
            return false;
        attempt(place, true);
        d_repair.undo();
        return d_found.header.has_value();
    };
    const bool mended = mend(false) || (d_repair.is_ambiguous() && mend(true));
    if (!mended && place.only_if_damaged)
        d_found.header.reset();
    else if (!mended)
        attempt(place, false);
    if (!d_found.header)
        return d_found;
    for (int n = 0; n < d_antennas; ++n) {
        lead_level& level = d_found.levels[n] = d_repair.level(n);
        level.had_pulse = level.had_pulse && mended;
        level.had_step = level.had_step && mended;
    }
    const float best = d_found.antennas[d_found.best_antenna()].snr;
    d_found.least_snr = std::max(std::min(d_least_snr, best / 2), std::min(best / 8, 1.0F));
    return d_found;
}

void lead_acquirer::attempt(const candidate& place, bool repaired)
{
    std::fill(d_found.own_locks.begin(), d_found.own_locks.end(), std::nullopt);
    lock_on(place.start, place.antenna, repaired, d_found);
    if (d_antennas > 1 && place.antenna == all_antennas)
        part_antennas(place.start, repaired);
}

void lead_acquirer::lock_on(int64_t start, int only, bool repaired, acquired_lead& lead)
{
    lead.header.reset();
    lead.has_preamble = d_synchroniser.acquire(start, only);
    if (!lead.has_preamble)
        return;
    lead.header = d_reader.read_header(d_trial.reader);
    if (!lead.header && d_synchroniser.search_further())
        lead.header = d_reader.read_header(d_trial.reader);
    lead.is_sure = lead.header || d_synchroniser.is_sure();
    lead.lock = d_trial.lock;
    if (!lead.header)
        return;
    const double error = d_reader.measure(*lead.header, repaired, lead.antennas);
    for (antenna_measures& antenna : lead.antennas)
        antenna.cfo_spacings = lead.lock.cfo_spacings + lead.lock.sense() * antenna.cfo_spacings;
    lead.lock.cfo_spacings += lead.lock.sense() * error;
}

/// Whether an antenna's preamble shows an SNR of `least`, whatever its offset, and beyond chance.
bool lead_acquirer::promises(int antenna, int64_t start, float least)
{
    // This comes from few samples, and is good to about 1 dB.
    constexpr float least_repeat_snr = 1.5F;
    constexpr double least_coherence = 0.5;
    const cfloat dc = d_repair.level(antenna).dc;
    const float snr = d_synchroniser.repeat_snr(antenna, start, dc);
    // A coherence is at most 1, so an antenna that does as well as it should needs no correlation.
    if ((snr < least_repeat_snr && !d_lead.sturdy()) || std::max(snr, 1.0F) < least)
        return false;
    const double coherence = d_synchroniser.match_flips(antenna, start, dc).coherence;
    if (snr >= least_repeat_snr && coherence >= least_coherence)
        return true;
    // A sturdy lead has flips enough to show far less. Noise passes this once in 200,000 times.
    const double chance = 3.5 / std::sqrt(double(d_lead.flips().size()) * d_map.fft());
    return d_lead.sturdy() && coherence > chance && float(coherence) >= least;
}

void lead_acquirer::part_antennas(int64_t start, bool repaired)
{
    constexpr float least_shortfall = 4;
    constexpr float least_gain = 2;
    // Other systems' preambles make promises too, and must not cost a try on every antenna.
    int failures_left = 2;
    for (int n = 0; n < d_antennas && failures_left > 0; ++n) {
        const float least = d_found.header ? least_shortfall * d_found.antennas[n].snr : 0;
        if (!promises(n, start, least))
            continue;
        lock_on(start, n, repaired, d_alone);
        failures_left -= adopt_alone(n, least_gain) ? 0 : 1;
    }
    // So many have pulled at the common lock that the others may do better alone too.
    const auto parted = std::count_if(d_found.own_locks.begin(), d_found.own_locks.end(),
                                      [](const auto& lock) { return lock.has_value(); });
    for (int n = 0; n < d_antennas && 4 * parted >= d_antennas; ++n) {
        if (d_found.own_locks[n] || d_found.antennas[n].noise == 0)
            continue;
        lock_on(start, n, repaired, d_alone);
        adopt_alone(n, 1);
    }
}

bool lead_acquirer::adopt_alone(int antenna, float least_gain)
{
    if (!d_alone.header)
        return false;
    if (!d_found.header) {
        std::swap(d_found, d_alone);
        return true;
    }
    // Whole bursts late or early, it has another packet, which find_straggler() will announce.
    if (d_alone.header->packet.sequence != d_found.header->packet.sequence) {
        d_found.antennas[antenna] = {};
        return true;
    }
    // Long echoes or fast fading also break a promise, but leave the lock as it was.
    const burst_lock& own = d_alone.lock;
    const burst_lock& common = d_found.lock;
    const bool differs = own.inverted != common.inverted || common.gain[antenna] == 0 ||
                         2 * std::abs(own.window - common.window) >= std::max(2, d_map.cp() / 2) ||
                         std::abs(own.cfo_spacings - common.cfo_spacings) > 0.015;
    if (!differs || d_alone.antennas[antenna].snr < least_gain * d_found.antennas[antenna].snr)
        return false;
    d_found.antennas[antenna] = d_alone.antennas[antenna];
    d_found.own_locks[antenna] = own;
    return true;
}

std::optional<candidate> lead_acquirer::find_straggler()
{
    constexpr float least_best_snr = 3;
    constexpr double least_coherence = 0.6;
    if (d_found.antennas[d_found.best_antenna()].snr < least_best_snr)
        return std::nullopt;
    std::optional<candidate> best;
    for (int n = 0; n < d_antennas; ++n) {
        for (int shift = -d_reach;
             shift <= d_reach && !d_found.hears(n) && d_found.levels[n].power > 0;
             shift += d_map.fft() / 4) {
            const double coherence =
                d_synchroniser.match_flips(n, d_start + shift, d_found.levels[n].dc).coherence;
            if (coherence > least_coherence && (!best || coherence * coherence > best->score))
                best = {d_start + shift, float(coherence * coherence), n};
        }
    }
    return best;
}

} // namespace gr::diffmimo
