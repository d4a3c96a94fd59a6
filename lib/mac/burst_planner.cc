// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/burst_planner.h"

#include "modem/ladder.h"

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
    if (d_modes.empty())
        d_modes.push_back(link.packet(1, 0, mode.value_or(0)).ladder.mode);
}

/// The estimate is Shannon's SNR for each stream's bits, with the gain of the receive antennas and
/// the gap by which the measured 2x2 ladder misses it. Losses soon correct it.
std::vector<double> burst_planner::thresholds_db() const
{
    constexpr double gap_db = 5;
    std::vector<double> thresholds;
    for (const int mode : d_modes) {
        const double streams = std::max(1, d_link.modes[mode].ladder.streams);
        const double bits = d_link.payload_bits_per_carrier(d_link.modes[mode]) / streams;
        const double shannon = (std::exp2(bits) - 1) * streams / d_link.settings.rx_antennas;
        thresholds.push_back(
            measured_threshold(d_link.settings, mode).value_or(10 * std::log10(shannon) + gap_db));
    }
    return thresholds;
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
    const double idle = longest(d_modes[chances.size() - 1]);
    const double due = std::accumulate(lengths.begin(), lengths.end(), 0.0);
    choice best;
    double best_rate = -1;
    for (size_t rung = 0; rung < chances.size(); ++rung) {
        const int mode = d_modes[rung];
        const double most_samples = longest(mode);
        size_t count = 0;
        size_t size = frame::fixed_bytes;
        double carried = 0;
        for (const bool is_long : {false, true}) {
            const size_t fewer = count;
            for (; count < lengths.size(); ++count) {
                const size_t more = size + lengths[count] + frame::packet_overhead;
                if (count > 0 && (more > (is_long ? most_frame_bytes : short_frame_bytes) ||
                                  double(samples(mode, more)) > most_samples))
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
