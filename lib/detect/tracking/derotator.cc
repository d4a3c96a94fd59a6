// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/derotator.h"

namespace gr::diffmimo
{

derotator::derotator(const detector_setup& setup, channel_tracker& tracker)
    : d_tracker(tracker), d_frame(setup.frame), d_carriers(setup.carriers()),
      d_loop(setup.carrier_bins, setup.frame), d_antennas(setup.rx_antennas)
{
}

void derotator::restart()
{
    // In fewer slots the phase drifts too little to be told from one word's noise.
    constexpr int long_reference_slots = 16;
    d_loop.restart();
    d_tracker.forget();
    d_recorded.clear();
    d_recording = d_frame.reference_slots >= long_reference_slots;
}

void derotator::add_reference(int slot, slot_data antennas)
{
    record(antennas);
    d_tracker.add_reference(slot, antennas, &d_loop.advance());
}

void derotator::add_data(int slot, slot_data antennas)
{
    record(antennas);
    d_tracker.add_data(slot, antennas, &d_loop.advance());
    if (d_recording && slot + 1 == d_frame.word_slots)
        replay();
}

cfloat derotator::channel_gain(int carrier, int rx_antenna, int tx_antenna) const
{
    return d_tracker.estimate().get(carrier, rx_antenna, tx_antenna) *
           std::conj(d_loop.phasors().get(carrier, 0, 0));
}

void derotator::record(slot_data antennas)
{
    for (size_t n = 0; d_recording && n < d_antennas.size(); ++n)
        d_recorded.insert(d_recorded.end(), antennas[n], antennas[n] + d_carriers);
}

void derotator::replay()
{
    d_recording = false;
    d_tracker.decide();
    d_loop.restart_from_first_word(d_tracker.fit());
    d_tracker.forget();
    for (int slot = 0; slot < d_frame.reference_slots + d_frame.word_slots; ++slot) {
        for (size_t n = 0; n < d_antennas.size(); ++n)
            d_antennas[n] = &d_recorded[(slot * d_antennas.size() + n) * d_carriers];
        if (slot < d_frame.reference_slots)
            d_tracker.add_reference(slot, d_antennas.data(), &d_loop.advance());
        else
            d_tracker.add_data(slot - d_frame.reference_slots, d_antennas.data(),
                               &d_loop.advance());
    }
}

} // namespace gr::diffmimo
