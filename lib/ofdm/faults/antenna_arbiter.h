// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/lead_acquirer.h"

#include <bitset>
#include <functional>

namespace gr::diffmimo
{

/// Deals, from burst to burst, with receive channels that are out of step.
///
/// Antennas that are too far apart in time to be read together each announce every burst. One of
/// the two readings is then chosen, and the other's antennas are left out. A small difference in
/// frequency looks like fading within one lead, and is believed when the next lead shows the same.
class antenna_arbiter
{
public:
    static constexpr size_t remembered_bursts = 64;

    /// `format` must outlive the arbiter.
    antenna_arbiter(const burst_format& format, int antennas);

    /// Whether to read the burst of this lead, which ends the one before if `busy`. If so, `lead`
    /// gains the locks of antennas that are off in frequency, and loses those that are left out. A
    /// burst that was read whole is read again only if `is_lost` says so of its arrival.
    bool admit(acquired_lead& lead, bool busy, const std::function<bool(int64_t)>& is_lost);

    /// The burst that was last admitted has been read to its end.
    void note_whole() { d_recent[d_current].whole = true; }

    /// What the last lead showed to be out of step, or nothing.
    const std::string& finding() const { return d_finding; }

private:
    using antenna_set = std::bitset<max_rx_antennas>;

    struct hearing {
        packet_info packet;
        int64_t arrival = 0;
        int best = 0;
        antenna_set antennas;
        bool whole = false;

        bool is_apart_from(const hearing& other) const
        {
            return !antennas[other.best] && !other.antennas[best];
        }
    };

    const hearing* find_twin(const hearing& heard, bool busy) const;
    float quality(const hearing& heard) const;
    void part_by_frequency(acquired_lead& lead);
    void describe_twin(const hearing& first, const hearing& second);
    void describe_locks(const acquired_lead& lead);

    const burst_format& d_format;
    int d_antennas;
    std::array<hearing, remembered_bursts> d_recent; ///< a ring of the admitted bursts
    size_t d_current = 0;
    antenna_set d_out_of_step;
    std::vector<float> d_mean_snr;
    std::vector<antenna_measures> d_before; ///< of the last admitted burst
    std::string d_finding;
};

} // namespace gr::diffmimo
