// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/faults/level_watch.h"

#include "kernels/dot_products.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

/// Over the mean power. One Gaussian slot of 64 samples in a hundred has a higher peak.
constexpr float suspect_peak = 8;

} // namespace

level_watch::level_watch(const burst_format& format, const sample_history& samples, int antenna)
    : d_format(format), d_samples(samples), d_antenna(antenna), d_fft(format.map().fft()),
      d_steady_spread(std::max(0.015F, 1 / float(format.map().carriers()))), d_weights(d_fft)
{
}

void level_watch::start(slot_reader& reader, const body& slots, const lead_level& level,
                        float noise, float whitening)
{
    d_reader = &reader;
    d_body = slots;
    d_gain = level.power > 0 ? whitening : 0;
    d_recent = d_level = level.power;
    d_spread = std::max(d_steady_spread, level.spread);
    d_noise_share = noise < level.power ? noise / level.power : 1;
    d_next.mean = -1;
    d_has_clicks = level.had_pulse;
    d_quiet_slots = 3;
    d_usual_slots = 0;
    d_step_sample = reader.window(0);
    set_tolerance();
}

kernels::sample_power level_watch::power_of(int64_t slot) const
{
    return kernels::power_about(window(slot), dc(), d_fft);
}

bool level_watch::is_reference(int64_t slot) const
{
    const frame_layout& frame = d_body.frame;
    return frame.slot_in_frame(slot - d_body.first_slot) < frame.reference_slots;
}

/// Four standard deviations. It saves work and decides little, as all verdicts have other tests.
void level_watch::set_tolerance()
{
    d_tolerance = std::clamp(1 + 4 * std::sqrt(d_spread), 1.5F, 4.0F);
}

void level_watch::learn(float power)
{
    constexpr float smoothing = 1.0F / 16;
    const float change = std::clamp(power / d_level - 1, 1 / d_tolerance - 1, d_tolerance - 1);
    if (is_usual(power))
        d_recent = (d_recent + power) / 2;
    d_level *= 1 + smoothing * change;
    d_spread += smoothing * (change * change - d_spread);
    set_tolerance();
}

level_watch::event level_watch::read(int64_t slot, cfloat* carriers)
{
    const auto erase = [&] { std::fill_n(carriers, d_format.map().carriers(), cfloat()); };
    const int64_t quiet_slots = std::exchange(d_quiet_slots, 0);
    if (d_gain == 0) {
        erase();
        return event::none;
    }
    const kernels::sample_power now = d_next.mean < 0 ? power_of(slot) : d_next;
    const float power = now.mean;
    d_next = slot + 1 < d_body.end_slot ? power_of(slot + 1) : now;
    const bool in_step = d_reader->window(slot) < d_step_sample;
    if (in_step || (!(is_usual(power) && is_usual(d_next.mean)) && find_step(slot, carriers))) {
        read_across_step(slot, carriers);
        return in_step ? event::none : event::gain_step;
    }
    if (!is_usual(power) &&
        std::all_of(window(slot), window(slot) + d_fft, [](cfloat x) { return x == cfloat(); })) {
        erase(); // the samples were lost
        return event::none;
    }
    d_reader->read_carriers(d_antenna, d_gain, carriers);
    if ((power > d_tolerance * d_level && take_out_pulse(slot, power, carriers)) ||
        (now.peak > suspect_peak * d_level && blank_clicks(slot, power, carriers)))
        return event::pulse;
    d_usual_slots = is_usual(power) && !is_reference(slot) ? d_usual_slots + 1 : 0;
    learn(power);
    d_quiet_slots = quiet_slots + 1;
    return event::none;
}

void level_watch::match_prefix(int64_t slot, int from, int to, prefix_match& sums) const
{
    const cfloat* samples = window(slot);
    const cfloat turn = d_reader->lock().turn();
    for (int t = from; t < to; ++t) {
        const cfloat early = turn * (samples[t] - dc());
        const cfloat late = samples[t + d_fft] - dc();
        sums.correlation += std::real(late * std::conj(early));
        sums.energy += (std::norm(early) + std::norm(late)) / 2;
    }
}

bool level_watch::has_steady_words() const
{
    // Many antennas form beams, and those of the words are not those of the lead or the reference.
    // So the level must be the words' own.
    constexpr int most_even_antennas = 4;
    const frame_layout& frame = d_body.frame;
    return frame.one_sender && d_spread <= 3 * d_steady_spread &&
           (frame.reference_slots <= most_even_antennas || d_usual_slots >= 3);
}

/// Looks for a step in this slot or the next, with a plateau after them. `room` is for carriers.
bool level_watch::find_step(int64_t slot, cfloat* room)
{
    const frame_layout& frame = d_body.frame;
    if (!has_steady_words() || d_noise_share > 0.9F)
        return false;
    // A slot of a long reference sounds only some of the antennas, so its power may be any.
    const bool long_reference = 4 * frame.reference_slots > d_format.map().carriers();
    const int64_t first = slot + 2;
    const int64_t end = std::min(slot + lookahead_slots + 1, d_body.end_slot);
    int count = 0;
    int peaky = 0;
    float plateau = 0;
    float onset = 0;
    for (; first + count < end; ++count) {
        const auto [power, peak] = power_of(first + count);
        if (long_reference && (is_reference(slot) || is_reference(first + count)))
            return false;
        const float ripple = 1 + 5 * std::sqrt(d_steady_spread);
        if (count > 0 && !(power < ripple * plateau && ripple * power > plateau))
            break;
        plateau += (power - plateau) / float(count + 1);
        onset = count < 2 ? plateau : onset;
        peaky += peak > suspect_peak * power ? 1 : 0;
    }
    if (plateau > d_level && peaky >= 2 && 3 * peaky >= count)
        return false; // it is made of clicks
    // A short plateau could be fading or a word's own pattern, unless the step is large.
    const bool is_short = count + 1 < lookahead_slots;
    const float least_step = std::max(is_short ? 6.0F : 2.0F, 1 + 6 * std::sqrt(d_steady_spread));
    const auto stands_out = [&](float a, float b) {
        return a > least_step * b || b > least_step * a;
    };
    const int least_count = frame.word_slots > 1 ? std::max(3, frame.word_slots)
                                                 : int(std::clamp<int64_t>(end - first, 1, 3));
    if (count < least_count || !(plateau > 0) || !stands_out(plateau, d_level) ||
        !stands_out(onset, d_recent))
        return false;

    // Echoes and the window's place leave about this much of the prefix's correlation. An
    // interferer dilutes it, and it ends with the burst; the test is half way.
    constexpr double prefix_share = 0.65;
    prefix_match match;
    for (int i = 0; i < count; ++i)
        match_prefix(first + i, -std::max(1, 3 * d_format.map().cp() / 4), 0, match);
    const double diluted = plateau > d_level ? d_level / plateau : 0;
    if (!(match.correlation >
          match.energy * prefix_share * (1 - d_noise_share) * (1 + diluted) / 2))
        return false;

    if (plateau > d_level) {
        d_reader->seek(first);
        d_reader->read_carriers(d_antenna, d_gain, room);
        d_reader->seek(slot);
        if (is_narrowband(room, plateau))
            return false;
    }

    d_profile.measure(window(slot), dc(), 2 * d_format.map().slot_samples());
    d_step_sample = d_reader->window(slot) + d_profile.find_step(d_level, plateau);
    d_step_gain = std::sqrt(plateau / d_level);
    d_gain /= d_step_gain;
    d_recent = d_level = plateau;
    return true;
}

void level_watch::read_across_step(int64_t slot, cfloat* carriers)
{
    for (int t = 0; t < d_fft; ++t)
        d_weights[t] = d_reader->window(slot) + t < d_step_sample ? d_step_gain : 1;
    d_reader->read_carriers(d_antenna, d_gain, carriers, d_weights.data());
}

/// The power that the slot's `carriers` have in its samples.
double level_watch::power_in_band(const cfloat* carriers) const
{
    const double scale = double(d_gain) * d_reader->lock().gain[d_antenna];
    return kernels::energy_of(carriers, d_format.map().carriers()) / (d_fft * scale * scale);
}

/// A beam can make a slot of the signal itself strong and peaky. But that leaves the empty bins to
/// the noise, and whatever starts or ends within the window spills into them. This is the power of
/// the white pulse that would spill as much.
double level_watch::spilling_power(float power, const cfloat* carriers) const
{
    const double empty_share = 1 - double(d_format.map().carriers()) / d_fft;
    return (power - power_in_band(carriers)) / empty_share - d_noise_share * d_level;
}

/// A narrowband packet may neither spill nor spoil the prefix. But it leaves the median carrier as
/// it was, where a gain that raised the power g times would raise that too. The test is at sqrt(g).
bool level_watch::is_narrowband(const cfloat* carriers, float power) const
{
    // Of the mean. It is 0.7 under Rayleigh fading, and less with QAM.
    constexpr float usual_median = 0.55F;
    const int count = d_format.map().carriers();
    const float weak = usual_median * std::sqrt(d_level / power) *
                       kernels::energy_of(carriers, count) / float(count);
    return 2 * std::count_if(carriers, carriers + count,
                             [weak](cfloat x) { return std::norm(x) < weak; }) >
           count;
}

void level_watch::read_unmarked(int marked, cfloat* carriers)
{
    for (int t = 0; t < d_fft; ++t)
        d_weights[t] = d_profile.is_marked(t) ? 0 : float(d_fft) / float(d_fft - marked);
    d_reader->read_carriers(d_antenna, d_gain, carriers, d_weights.data());
}

/// For pulses of a few samples, which hardly raise the slot's power. Once there have been some,
/// fainter ones are believed.
bool level_watch::blank_clicks(int64_t slot, float power, cfloat* carriers)
{
    // In samples at the level. The signal's own peaks reach this in a slot of 100,000.
    constexpr double least_first_click = 20;
    d_profile.measure(window(slot), dc(), d_fft);
    const int marked = d_profile.mark_pulses(d_level);
    if (marked == 0 || 8 * marked > d_fft)
        return false;
    const double rest = d_profile.unmarked_energy();
    const double energy = double(power) * d_fft - rest;
    // Where users or beams add up, all of a slot is stronger, and so are its own peaks.
    const double level = std::max<double>(d_level, rest / (d_fft - marked));
    const bool is_sure = energy > (least_first_click + 2 * marked) * level &&
                         4 * spilling_power(power, carriers) * d_fft > energy;
    if (!is_sure && !(d_has_clicks && has_steady_words()))
        return false;
    read_unmarked(marked, carriers);
    d_has_clicks = true;
    return true;
}

/// `carriers` have been read as they came. False if they are best left so.
bool level_watch::take_out_pulse(int64_t slot, float power, cfloat* carriers)
{
    const carrier_map& map = d_format.map();
    if (power_in_band(carriers) < 1.3 * d_level)
        return false; // it lies outside the band

    constexpr double least_spill = 0.02;
    const double excess = power - d_level;
    const bool is_narrow =
        has_steady_words() && !is_reference(slot) && is_narrowband(carriers, power);
    if (!is_narrow && spilling_power(power, carriers) < least_spill * excess)
        return false;

    d_profile.measure(window(slot), dc(), d_fft);
    const int marked = d_profile.mark_pulses(d_level);
    const double rest = d_profile.unmarked_energy();
    const int unmarked = d_fft - marked;
    const bool is_bunched = marked > 0 && 4 * unmarked >= d_fft &&
                            rest < 1.5 * d_level * unmarked &&
                            rest - double(d_level) * unmarked < 0.3 * excess * d_fft &&
                            (double(power) * d_fft - rest) * unmarked > 5 * rest * marked;

    // Blanking c of F samples leaves an SINR of (F - c) / c. Under 5 dB that misleads more than it
    // tells, except in a mode made for it and in a reference, which nothing can replace.
    if (is_bunched && (4 * marked <= d_fft || d_body.sturdy || is_reference(slot))) {
        read_unmarked(marked, carriers);
        return true;
    }
    if (power < (d_body.sturdy ? 4.0F : 2.0F) * d_level)
        return false;
    if (!is_bunched && !is_narrow) {
        const int reach = std::max(1, map.cp() / 4);
        const int to = slot + 1 < d_body.end_slot ? reach : 0;
        prefix_match match;
        match_prefix(slot, -reach, to, match);
        const double mismatch = (match.energy - match.correlation) / (reach + to);
        if (mismatch < 2.5 * d_noise_share * d_level + 0.25 * excess)
            return false;
    }
    std::fill_n(carriers, map.carriers(), cfloat());
    return true;
}

} // namespace gr::diffmimo
