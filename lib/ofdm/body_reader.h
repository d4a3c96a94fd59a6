// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/faults/level_watch.h"
#include "ofdm/lead_acquirer.h"

#include <memory>

namespace gr::diffmimo
{

/// Reads the slots that follow a lead, with equal noise on all antennas and unit mean power.
class body_reader
{
public:
    /// Both must outlive the reader.
    body_reader(const burst_format& format, const sample_history& samples);

    struct levels {
        double snr;           ///< of a carrier, as the mean over the live antennas
        float noise_variance; ///< of a carrier as it is read
    };

    levels start(const acquired_lead& lead);
    void stop() { d_slot = d_end_slot; }
    bool is_busy() const { return d_slot < d_end_slot; }

    /// The index up to which samples must have come for the next slot.
    int64_t needs() const;

    /// What a slot has shown on the antennas that hear the burst. A long pulse counts once.
    struct faults {
        int pulses = 0;
        int gain_steps = 0;
    };

    faults read(cfloat* const* antennas);

private:
    struct antenna_state {
        level_watch watch;
        std::unique_ptr<tuning> own; ///< made when the antenna is first out of step
        bool hears = false;
        bool in_pulse = false;
    };

    slot_reader& tune(int antenna, const acquired_lead& lead);
    void follow_clock();

    const burst_format& d_format;
    const sample_history& d_samples;
    tuning d_common;
    std::vector<antenna_state> d_antennas;
    std::vector<slot_reader*> d_readers; ///< that are in use
    prefix_profile d_profile;
    int64_t d_latest = 0; ///< by how much an antenna's window is later than the common one
    int64_t d_slot = 0;
    int64_t d_end_slot = 0;
};

} // namespace gr::diffmimo
