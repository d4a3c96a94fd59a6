// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

namespace gr::diffmimo::mac
{

/// How packets are sent. Motion and noise pulses can ruin a long burst and spare a short one.
struct burst_shape {
    size_t rung = 0;
    bool is_long = false;
};

/// Of a packet in a short burst and in a long one.
using rung_chances = std::array<double, 2>;

/// Estimates, for each shape of burst, the chance that a packet gets through.
///
/// The SNR that the peer reports gives a first guess, p0, from the rung's threshold in rich
/// multipath. That knows nothing of the channel's rank, of motion or of interference, so it counts
/// as one burst only, beside the outcomes x of the shape's own bursts:
///
///     p = (p0 + sum w x) / (1 + n),   n = sum w.
///
/// An outcome's weight w falls with its age, and with the distance from its SNR to today's. The
/// result is p plus part of its standard deviation, sqrt(p (1 - p) / (n + 2)): an upper confidence
/// bound, so that a faster shape is tried until it is known to be worse, and again once that is
/// forgotten. Losses that strike all rungs alike lower all chances alike, and so do not lower the
/// rate.
class rate_control
{
public:
    /// The SNR at which each rung loses 10 %, sturdiest first.
    explicit rate_control(std::vector<double> thresholds_db);

    void set_snr(double snr_db) { d_snr_db = snr_db; }

    /// While the peer's receiver is behind, only rungs that it decodes in one pass are used.
    void set_peer_behind(bool is_behind) { d_peer_is_behind = is_behind; }
    std::optional<double> snr_db() const { return d_snr_db; }

    /// `share` of the packets arrived, of a burst that was sent when the SNR stood at `snr_db`.
    void add_outcome(burst_shape shape, double snr_db, double share, double now);

    /// An answer is overdue, after a burst on this rung.
    void add_time_out(size_t rung);

    /// For the rungs that may be used now, from the sturdiest up. There is always one. A shape of
    /// which little is known gets the benefit of the doubt only if it is not `in_flight` already.
    std::vector<rung_chances> chances(double now, const std::vector<burst_shape>& in_flight) const;

private:
    struct outcome {
        burst_shape shape;
        double snr_db;
        double share;
        double time;
    };

    struct tally {
        double bursts = 0;
        double arrived = 0;
        double weight_left = 1;
        bool in_flight = false;
    };

    void add_miss(burst_shape shape);
    std::vector<std::array<tally, 2>> tallies(double now) const;

    std::vector<double> d_thresholds_db;
    std::optional<double> d_snr_db;
    bool d_peer_is_behind = false;
    std::deque<outcome> d_outcomes; ///< newest first
    int d_misses = 0;               ///< bursts lost and time-outs, in a row
    size_t d_ceiling;               ///< the fastest rung allowed
};

} // namespace gr::diffmimo::mac
