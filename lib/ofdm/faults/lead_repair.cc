// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/faults/lead_repair.h"

#include "kernels/dot_products.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

/// Fading never makes a step between plateaus whose slots are within this of their mean.
constexpr float flatness = 1.45F;

/// Noise and a start that is a quarter of a slot out stay within this.
constexpr float uneven_ratio = 2.2F;

/// Clicks in every slot leave them even. A Gaussian lead has such a peak once in 50,000 times.
constexpr float click_ratio = 18;

} // namespace

lead_repair::lead_repair(const carrier_map& map, int slots, sample_history& samples)
    : d_map(map), d_samples(samples), d_margin(map.fft() / 2), d_length(slots * map.slot_samples()),
      d_levels(samples.antennas()), d_saved(samples.antennas()), d_means(slots), d_powers(slots),
      d_averager(map.slot_samples(), 1 / float(map.slot_samples()))
{
}

float lead_repair::quantile(int rank)
{
    d_sorted = d_powers;
    std::nth_element(d_sorted.begin(), d_sorted.begin() + rank, d_sorted.end());
    return d_sorted[rank];
}

void lead_repair::measure(int antenna)
{
    const int length = d_map.slot_samples();
    const auto slots = int(d_powers.size());
    const cfloat* samples = d_samples.at(antenna, d_start);
    d_peak = 0;
    for (int slot = 0; slot < slots; ++slot, samples += length) {
        d_means[slot] = kernels::conjugate_dot(samples, d_averager.data(), length);
        const auto [mean, peak] = kernels::power_about(samples, d_means[slot], length);
        d_powers[slot] = mean;
        d_peak = std::max(d_peak, peak);
    }
    lead_level& level = d_levels[antenna];
    const auto [low, high] = std::minmax_element(d_powers.begin(), d_powers.end());
    const bool is_even = !(*high > uneven_ratio * *low);
    level.power = is_even ? std::accumulate(d_powers.begin(), d_powers.end(), 0.0F) / float(slots)
                          : quantile(slots / 2);
    level.dc = 0;
    level.spread = 0;
    int quiet = 0;
    for (int slot = 0; slot < slots; ++slot) {
        if (is_even || d_powers[slot] <= level.power) {
            level.dc += d_means[slot];
            ++quiet;
        }
        if (level.power > 0)
            level.spread +=
                std::min(1.0F, std::norm(d_powers[slot] / level.power - 1)) / float(slots);
    }
    level.dc /= float(quiet);
}

bool lead_repair::apply(int64_t start, bool second_guess)
{
    d_start = start;
    d_ambiguous = false;
    bool changed = false;
    for (int n = 0; n < d_samples.antennas(); ++n) {
        lead_level& level = d_levels[n];
        level.had_pulse = level.had_step = false;
        measure(n);
        const auto [low, high] = std::minmax_element(d_powers.begin(), d_powers.end());
        const auto stands_out = [&, highest = *high](float usual) {
            return highest > uneven_ratio * usual || d_peak > click_ratio * usual;
        };
        if (!stands_out(*low))
            continue;
        // Periodic pulses may hit more than half of the slots.
        const float quartile = quantile(int(d_powers.size()) / 4);
        const auto plateaus = find_plateaus();
        const int marked = quartile > 0 && stands_out(quartile) ? mark_pulses(n, quartile) : 0;
        d_ambiguous = d_ambiguous || (plateaus && marked > 0);
        level.had_pulse = marked > 0 && (!plateaus || (2 * marked <= d_map.fft()) != second_guess);
        level.had_step = plateaus && !level.had_pulse;
        if (level.had_pulse)
            blank_pulses(n);
        else if (plateaus)
            level_step(n, plateaus->first, plateaus->second);
        // One weak slot cannot be mended, but must not count as noise either.
        const bool has_dent = uneven_ratio * *low < quantile(1) && *high < flatness * quantile(1);
        if (level.had_step || level.had_pulse || has_dent) {
            measure(n);
            level.spread = 0;
            changed = true;
        }
    }
    return changed;
}

/// Saves the lead and the margin before it, and points at its start.
cfloat* lead_repair::change(int antenna)
{
    cfloat* samples = d_samples.at(antenna, d_start);
    d_saved[antenna].assign(samples - d_margin, samples + d_length);
    return samples;
}

void lead_repair::undo()
{
    for (int n = 0; n < d_samples.antennas(); ++n) {
        std::copy(d_saved[n].begin(), d_saved[n].end(), d_samples.at(n, d_start - d_margin));
        d_saved[n].clear();
    }
}

std::optional<lead_repair::plateau> lead_repair::plateau_of(int from, int to) const
{
    const auto count = float(to - from);
    const float power =
        std::accumulate(d_powers.begin() + from, d_powers.begin() + to, 0.0F) / count;
    const auto [low, high] = std::minmax_element(d_powers.begin() + from, d_powers.begin() + to);
    if (!(*high < flatness * power && flatness * *low > power))
        return std::nullopt;
    const cfloat mean =
        std::accumulate(d_means.begin() + from, d_means.begin() + to, cfloat()) / count;
    return plateau{std::norm(mean) > power / 10 ? mean : cfloat(), power};
}

/// Two, with one slot between them.
std::optional<std::pair<lead_repair::plateau, lead_repair::plateau>>
lead_repair::find_plateaus() const
{
    // Beyond the largest step, one of them is silence.
    constexpr float least_step = 2.8F;
    constexpr float largest_step = 2000;
    const auto slots = int(d_powers.size());
    for (int slot = 1; slot + 1 < slots; ++slot) {
        const auto before = plateau_of(0, slot);
        const auto after = plateau_of(slot + 1, slots);
        const double ratio =
            before && after ? std::max(after->power / before->power, before->power / after->power)
                            : 1;
        if (before && after && ratio > least_step && ratio < largest_step)
            return std::pair(*before, *after);
    }
    return std::nullopt;
}

/// Brings the first plateau to the second.
void lead_repair::level_step(int antenna, const plateau& before, const plateau& after)
{
    cfloat* samples = change(antenna);
    d_profile.measure(samples, (before.power < after.power ? before : after).dc, d_length);
    const int step = d_profile.find_step(float(before.power), float(after.power));
    const auto gain = float(std::sqrt(after.power / before.power));
    for (int t = -d_margin; t < step; ++t)
        samples[t] = after.dc + gain * (samples[t] - before.dc);
}

/// Returns how many samples they take. What is left must be level, or else it was fading.
int lead_repair::mark_pulses(int antenna, float level)
{
    d_profile.measure(d_samples.at(antenna, d_start), d_levels[antenna].dc, d_length);
    const int count = d_profile.mark_pulses(level);
    return d_profile.unmarked_energy() < 1.3 * level * (d_length - count) ? count : 0;
}

void lead_repair::blank_pulses(int antenna)
{
    cfloat* samples = change(antenna);
    for (int t = 0; t < d_length; ++t)
        samples[t] = d_profile.is_marked(t) ? d_levels[antenna].dc : samples[t];
}

} // namespace gr::diffmimo
