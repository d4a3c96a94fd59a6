// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/burst_planner.h"

#include "modem/ladder.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::diffmimo::mac
{

namespace
{

/// A burst takes packets until it is so many times as long as an empty one, whose preamble, header
/// and references then cost 6 %. A longer one would gain little, and delay all that comes after it.
/// A radio's gap between bursts can outlast all that, and lengthens them by half as many times.
constexpr double longest_in_overheads = 16;

/// A short burst has one packet, or as many as fit where one of 1500 bytes would.
constexpr size_t short_frame_bytes = 1600;

/// A loss also holds up the packets behind it, and has cost the receiver its most passes. So a
/// chance counts to this power, which gives up at most 2 % of the rate.
constexpr double loss_aversion = 1.2;

/// Leaves room for the longest bitmap.
constexpr size_t most_frame_bytes = max_payload_bytes - window_packets / 8;

} // namespace

burst_planner::burst_planner(const link_plan& link, std::optional<int> mode, double gap_samples)
    : d_link(link), d_gap_samples(gap_samples)
{
    for (int rung = 1; !mode && rung < int(link.modes.size()); ++rung)
        d_modes.push_back(rung);
    d_modes.push_back(link.packet(1, 0, mode.value_or(0)).ladder.mode);
}

/// The sturdiest mode's bursts are the longest, so pulses and motion harm them most. The first rung
/// with the short lead takes a third of the time. The last mode is one that the packets depend on
/// anyway, or else mode 0, which needs only rank 1 and follows motion.
std::vector<int> burst_planner::control_modes() const
{
    std::vector<int> modes{sturdiest_mode()};
    const auto brief = std::find_if(d_link.modes.begin() + 1, d_link.modes.end(),
                                    [](const packet_info& mode) { return !mode.sturdy_lead; });
    if (modes[0] != 0 && brief != d_link.modes.end())
        modes.push_back(brief->ladder.mode);
    if (std::find(modes.begin(), modes.end(), d_modes.back()) == modes.end())
        modes.push_back(d_modes.back());
    return modes;
}

/// A measured one where there is one. The estimate is Shannon's SNR for each stream's bits, with
/// the gain of the receive antennas and the gap by which the measured 2x2 ladder misses it. Losses
/// soon correct it.
double burst_planner::threshold_db(int mode) const
{
    constexpr double gap_db = 5;
    const double streams = std::max(1, d_link.modes[mode].ladder.streams);
    const double bits = d_link.payload_bits_per_carrier(d_link.modes[mode]) / streams;
    const double shannon = (std::exp2(bits) - 1) * streams / d_link.settings.rx_antennas;
    return measured_threshold(d_link.settings, mode).value_or(10 * std::log10(shannon) + gap_db);
}

/// Mode 0's place beside the ladder depends on its code and its FEC.
std::vector<rung_prior> burst_planner::priors() const
{
    const auto bits = [&](size_t rung) {
        return d_link.payload_bits_per_carrier(d_link.modes[d_modes[rung]]);
    };
    std::vector<rung_prior> priors;
    for (size_t rung = 0; rung < d_modes.size(); ++rung) {
        rung_prior prior{threshold_db(d_modes[rung]), std::nullopt, d_modes[rung] != 0};
        for (size_t other = 0; other < rung; ++other) {
            if (prior.is_on_ladder || bits(other) < bits(rung))
                prior.below = other;
        }
        priors.push_back(prior);
    }
    return priors;
}

int burst_planner::slowest_mode(size_t payload_bytes) const
{
    const int last = d_modes.back();
    return samples(last, payload_bytes) > samples(sturdiest_mode(), payload_bytes)
               ? last
               : sturdiest_mode();
}

int64_t burst_planner::samples(int mode, size_t payload_bytes) const
{
    return d_link.samples(d_link.packet(int(payload_bytes), 0, mode));
}

double burst_planner::longest(int mode) const
{
    return longest_in_overheads * (double(samples(mode, 1)) + d_gap_samples / 2);
}

burst_planner::choice burst_planner::choose(const std::vector<int>& lengths,
                                            const std::vector<rung_chances>& chances) const
{
    // Once all that is due takes less than the fastest long burst, any more air that is saved would
    // lie idle, and only the chance matters.
    double idle = longest(d_modes[0]);
    for (size_t rung = 0; rung < chances.size(); ++rung)
        idle = chances[rung][0] > 0 ? std::min(idle, longest(d_modes[rung])) : idle;
    const double due = std::accumulate(lengths.begin(), lengths.end(), 0.0);
    choice best;
    double best_rate = -1;
    for (size_t rung = 0; rung < chances.size(); ++rung) {
        const int mode = d_modes[rung];
        const double limit = longest(mode);
        size_t count = 0;
        size_t size = frame::fixed_bytes;
        double carried = 0;
        for (const bool is_long : {false, true}) {
            const size_t fewer = count;
            for (; count < lengths.size(); ++count) {
                const size_t more = size + lengths[count] + frame::packet_overhead;
                if (count > 0 && (more > (is_long ? most_frame_bytes : short_frame_bytes) ||
                                  double(samples(mode, more)) > limit))
                    break;
                size = more;
                carried += lengths[count];
            }
            const double air =
                std::max(double(samples(mode, size)) + d_gap_samples, idle * carried / due);
            const double rate =
                std::pow(chances[rung][size_t(is_long)], loss_aversion) * carried / air;
            if (count > fewer && rate > best_rate * (1 + 1e-3)) {
                best_rate = rate;
                best = {{rung, is_long}, count};
            }
        }
    }
    return best;
}

} // namespace gr::diffmimo::mac
