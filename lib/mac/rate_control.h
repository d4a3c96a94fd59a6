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

/// What is known of a rung before it is tried.
struct rung_prior {
    double threshold_db = 0;     ///< at which it loses 10 %
    std::optional<size_t> below; ///< the next slower rung of the ladder, which comes before it
    bool is_on_ladder = true;    ///< so that what ruins the rung below ruins it too; not mode 0
};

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
///
/// A channel can change faster than outcomes fade. So in an unlikely run of losses, each also cuts
/// its own rung's chance until the run ends, as does each burst in flight. That gives the others a
/// turn, and shuts none out.
class rate_control
{
public:
    /// The first rung is the sturdiest.
    explicit rate_control(std::vector<rung_prior> rungs);

    void set_snr(double snr_db) { d_snr_db = snr_db; }

    /// While the peer's receiver is behind, only rungs that it decodes in one pass are used.
    void set_peer_behind(bool is_behind) { d_peer_is_behind = is_behind; }
    std::optional<double> snr_db() const { return d_snr_db; }

    /// `share` of the packets arrived, of a burst that was sent when the SNR stood at `snr_db`.
    void add_outcome(burst_shape shape, double snr_db, double share, double now);

    /// While no answer comes, the last SNR means nothing, and only the sturdiest rung is left.
    void set_outage(bool is_outage) { d_is_outage = is_outage; }

    /// For each rung, and 0 for those that may not be used now. The first always may. A shape of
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

    void hold_back(std::vector<rung_chances>& bounds,
                   const std::vector<burst_shape>& in_flight) const;
    std::vector<std::array<tally, 2>> tallies(double now) const;

    std::vector<rung_prior> d_rungs;
    std::optional<double> d_snr_db;
    bool d_peer_is_behind = false;
    std::deque<outcome> d_outcomes; ///< newest first
    bool d_is_outage = false;
};

} // namespace gr::diffmimo::mac
