// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/channel_tracker.h"
#include "detect/tracking/phase_loop.h"

namespace gr::diffmimo
{

/// Hands slots to a channel tracker, with the PLL's phase taken out.
///
/// Nothing steers the PLL during a burst's first reference, so a frequency offset smears a long
/// one. The first word shows that offset, and both are then read again without it.
class derotator
{
public:
    /// `tracker` must outlive this.
    derotator(const detector_setup& setup, channel_tracker& tracker);

    void restart();
    void add_reference(int slot, slot_data antennas);
    void add_data(int slot, slot_data antennas);

    phase_loop& loop() { return d_loop; }

    /// The tracker's estimate, with the phase put back.
    cfloat channel_gain(int carrier, int rx_antenna, int tx_antenna) const;

private:
    void record(slot_data antennas);
    void replay();

    channel_tracker& d_tracker;
    frame_layout d_frame;
    int d_carriers;
    phase_loop d_loop;
    bool d_recording = false;
    std::vector<cfloat> d_recorded; ///< [slot][antenna][carrier]
    std::vector<const cfloat*> d_antennas;
};

} // namespace gr::diffmimo
