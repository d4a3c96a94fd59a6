// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/body_reader.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

/// The window may move once in this many slots, going by every fourth of them.
constexpr int slots_per_move = 128;
constexpr int slots_per_look = 4;

} // namespace

body_reader::body_reader(const burst_format& format, const sample_history& samples)
    : d_format(format), d_samples(samples), d_common(format.map(), samples), d_profile(format.map())
{
    for (int n = 0; n < samples.antennas(); ++n)
        d_antennas.push_back({level_watch(format, samples, n), nullptr});
}

slot_reader& body_reader::tune(int antenna, const acquired_lead& lead)
{
    if (!lead.own_locks[antenna])
        return d_common.reader;
    std::unique_ptr<tuning>& own = d_antennas[antenna].own;
    if (!own)
        own = std::make_unique<tuning>(d_format.map(), d_samples);
    own->lock = lead.lock_of(antenna);
    own->reader.retune();
    d_readers.push_back(&own->reader);
    d_latest = std::max(d_latest, own->lock.window - lead.lock.window);
    return own->reader;
}

body_reader::levels body_reader::start(const acquired_lead& lead)
{
    const packet_info& packet = lead.header->packet;
    d_slot = d_format.lead_slots(packet);
    d_end_slot = d_slot + d_format.body_slots(packet);
    d_common.lock = lead.lock;
    d_common.reader.retune();
    d_readers.assign(1, &d_common.reader);
    d_latest = 0;
    d_profile.clear();

    double snr_sum = 0;
    int live = 0;
    for (const antenna_measures& antenna : lead.antennas) {
        snr_sum += antenna.snr;
        live += antenna.noise > 0 ? 1 : 0;
    }
    live = std::max(live, 1);
    const double snr = std::max(snr_sum / live, 0.01);
    for (int n = 0; n < d_samples.antennas(); ++n) {
        const float noise = lead.antennas[n].noise;
        const float gain = lead.lock_of(n).gain[n];
        antenna_state& antenna = d_antennas[n];
        antenna.watch.start(tune(n, lead),
                            {d_format.frame_of(packet), packet.sturdy_lead, d_slot, d_end_slot},
                            lead.levels[n], noise > 0 ? noise / gain / gain : 0,
                            noise > 0 ? 1 / std::sqrt(noise) / float(std::sqrt(snr)) : 0);
        antenna.hears = lead.hears(n);
        antenna.in_pulse = false;
    }
    // A dead antenna adds no noise, and the detector expects the mean over all of them.
    return {snr, float(live / snr / d_samples.antennas())};
}

int64_t body_reader::needs() const
{
    const int64_t last = std::min(d_slot + level_watch::lookahead_slots, d_end_slot - 1);
    return d_common.reader.window(last) + d_latest + d_format.map().fft();
}

body_reader::faults body_reader::read(cfloat* const* antennas)
{
    for (slot_reader* reader : d_readers)
        reader->seek(d_slot);
    faults found;
    for (antenna_state& antenna : d_antennas) {
        const level_watch::event event = antenna.watch.read(d_slot, *antennas++);
        const bool was_in_pulse =
            std::exchange(antenna.in_pulse, event == level_watch::event::pulse);
        found.pulses += antenna.hears && antenna.in_pulse && !was_in_pulse ? 1 : 0;
        found.gain_steps += antenna.hears && event == level_watch::event::gain_step ? 1 : 0;
    }
    if (d_end_slot > 2 * int64_t{slots_per_move} && d_slot % slots_per_look == 0)
        follow_clock();
    ++d_slot;
    return found;
}

/// Keeps the window inside the prefix while the two ends' sample clocks drift apart. It looks at
/// the slot before, whose surroundings have all arrived.
void body_reader::follow_clock()
{
    for (int n = 0; n < d_samples.antennas(); ++n) {
        const level_watch& watch = d_antennas[n].watch;
        const burst_lock& lock = watch.reader().lock();
        if (watch.was_quiet())
            d_profile.add(d_samples.at(n, watch.reader().window(d_slot - 1)), lock.dc[n],
                          lock.turn(), lock.gain[n] * watch.gain());
    }
    if (d_slot % slots_per_move != 0)
        return;
    const int most = std::max(1, d_format.map().cp() / 16);
    const int shift = d_profile.is_empty()
                          ? 0
                          : std::clamp(d_profile.best_offset(d_profile.centre()), -most, most);
    for (slot_reader* reader : d_readers)
        reader->shift_window(shift);
    d_profile.clear();
}

} // namespace gr::diffmimo
