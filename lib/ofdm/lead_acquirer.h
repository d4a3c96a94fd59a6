// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/faults/lead_repair.h"
#include "ofdm/lead_reader.h"
#include "ofdm/preamble_scanner.h"
#include "ofdm/synchroniser.h"

namespace gr::diffmimo
{

/// All that a candidate has given.
struct acquired_lead {
    explicit acquired_lead(int count)
        : lock(count), antennas(count), own_locks(count), levels(count)
    {
    }

    bool has_preamble = false;
    bool is_sure = false; ///< of the preamble, whatever became of the header
    std::optional<burst_header> header;
    burst_lock lock;

    // The rest holds only with a header.
    std::vector<antenna_measures> antennas;
    std::vector<std::optional<burst_lock>> own_locks; ///< of the antennas that are out of step
    std::vector<lead_level> levels;

    const burst_lock& lock_of(int antenna) const
    {
        return own_locks[antenna] ? *own_locks[antenna] : lock;
    }

    /// Whether the antenna has this burst, and not another or a shifted copy of it.
    bool hears(int antenna) const { return antennas[antenna].snr > least_snr; }
    int best_antenna() const;
    float least_snr = 0;
};

/// From a candidate for one kind of lead to a header, a lock and each antenna's measures.
///
/// The antennas are first taken together. One whose preamble repeats much more cleanly than that
/// reading shows may be out of step with the others, and is then acquired by itself.
class lead_acquirer
{
public:
    /// All must outlive the acquirer, which uses `trial` as it likes.
    lead_acquirer(const burst_format& format, bool sturdy, sample_history& samples, tuning& trial);

    /// Valid until the next call.
    acquired_lead& examine(const candidate& place);

    /// After a good header: where an antenna that does not hear the burst has a preamble of its
    /// own, too near for the scanner to tell apart.
    std::optional<candidate> find_straggler();

private:
    void attempt(const candidate& place, bool repaired);
    void lock_on(int64_t start, int only, bool repaired, acquired_lead& lead);
    bool promises(int antenna, int64_t start, float least);
    void part_antennas(int64_t start, bool repaired);
    bool adopt_alone(int antenna, float least_gain);

    const carrier_map& d_map;
    const lead_format& d_lead;
    tuning& d_trial;
    int d_antennas;
    float d_least_snr;
    int d_reach;
    lead_repair d_repair;
    synchroniser d_synchroniser;
    lead_reader d_reader;
    int64_t d_start = 0;
    acquired_lead d_found;
    acquired_lead d_alone;
};

} // namespace gr::diffmimo
