// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/demodulator.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

/// The window may move once in this many slots, going by every fourth of them.
constexpr int slots_per_move = 128;
constexpr int slots_per_look = 4;

/// Within a burst, a candidate must score this much of what the burst's own preamble did. Data
/// heard alike by many antennas would otherwise raise candidates all the time.
constexpr float rival_share = 0.3F;

} // namespace

demodulator::demodulator(const burst_format& format, int rx_antennas, burst_sink& sink)
    : d_format(format), d_sink(sink), d_margin(synchroniser::margin(format.map())),
      d_samples(rx_antennas,
                (format.lead_slots() + 2) * format.map().slot_samples() + 2 * d_margin),
      d_scanner(format.map(), rx_antennas),
      d_candidate_span(std::max(d_scanner.delay(),
                                format.lead_slots() * format.map().slot_samples() + d_margin)),
      d_trial(format.map(), d_samples), d_current(format.map(), d_samples),
      d_synchroniser(format, d_samples, d_trial.lock, d_trial.reader), d_lead(format, rx_antennas),
      d_profile(format.map()), d_whitening(rx_antennas), d_input(rx_antennas)
{
}

void demodulator::write(const cfloat* const* antennas, size_t count)
{
    for (size_t first = 0; first < count; first += sample_history::most_appended) {
        for (size_t n = 0; n < d_input.size() && antennas != nullptr; ++n)
            d_input[n] = antennas[n] + first;
        d_samples.append(antennas != nullptr ? d_input.data() : nullptr,
                         int(std::min<size_t>(count - first, sample_history::most_appended)));
        d_scanner.scan(d_samples, d_candidates);
        catch_up();
    }
}

/// The first zeros complete a burst whose last window reaches past the stream. The others only
/// bring out the candidates that still wait for their headers.
void demodulator::finish()
{
    d_stream_end = position();
    write(nullptr, flush_samples());
    cut_burst();
    write(nullptr, d_candidate_span);
    cut_burst();
    d_stream_end = never;
    d_sink.end_stream();
}

void demodulator::catch_up()
{
    while (true) {
        const int64_t slot_needs =
            d_slot < d_end_slot ? d_current.reader.window(d_slot) + d_format.map().fft() : never;
        const int64_t candidate_needs =
            d_candidates.empty() ? never : d_candidates.front().start + d_candidate_span;
        if (std::min(slot_needs, candidate_needs) > position())
            return;
        if (slot_needs <= candidate_needs) {
            read_slot();
        } else {
            examine(d_candidates.front());
            d_candidates.pop_front();
        }
    }
}

void demodulator::examine(const candidate& place)
{
    if (d_slot < d_end_slot && place.score < rival_share * d_score)
        return;
    if (!d_synchroniser.acquire(place.start))
        return;
    const auto header = d_lead.read_header(d_trial.reader);
    const int lead_samples = d_format.lead_slots() * d_format.map().slot_samples();
    const bool lead_is_cut = d_trial.lock.arrival + lead_samples > d_stream_end;
    const std::string mismatch = header ? describe_mismatch(*header, d_format.scheme()) : "";
    d_stats.update([&](demodulator_stats& stats) {
        if (mismatch.empty()) {
            ++(header || lead_is_cut ? stats.frames_detected : stats.header_errors);
        } else {
            ++stats.foreign_frames;
            stats.mismatch = mismatch;
        }
    });
    if (!mismatch.empty() || !(header || lead_is_cut))
        return;
    cut_burst();
    if (lead_is_cut)
        d_sink.cut_header();
    else
        begin_burst(*header, place.score);
}

void demodulator::cut_burst()
{
    if (std::exchange(d_slot, d_end_slot) < d_end_slot)
        d_sink.end_burst(false);
}

void demodulator::begin_burst(const burst_header& header, float score)
{
    const lead_measures& measures = d_lead.measure(header);
    d_current.lock = d_trial.lock;
    d_current.lock.cfo_spacings += measures.cfo_error_spacings;
    d_current.reader.retune();
    d_whitening = measures.whitening;
    d_profile.clear();
    d_score = score;
    d_slot = d_format.lead_slots();
    d_end_slot = d_slot + d_format.body_slots(header.packet);
    d_burst_end = d_current.lock.arrival + d_format.samples(header.packet);
    d_sink.begin_burst({header.packet, d_current.lock.arrival, d_current.lock.cfo_spacings,
                        measures.snr_db, measures.noise_variance});
}

void demodulator::read_slot()
{
    cfloat* const* antennas = d_sink.slot_room();
    d_current.reader.seek(d_slot);
    for (int n = 0; n < d_samples.antennas(); ++n)
        d_current.reader.read_carriers(n, d_whitening[n], antennas[n]);
    if (d_end_slot > 2 * int64_t{slots_per_move} && d_slot % slots_per_look == 0)
        follow_clock();
    d_sink.take_slot();
    if (++d_slot == d_end_slot)
        d_sink.end_burst(true);
}

/// Keeps the window inside the prefix while the two ends' sample clocks drift apart. It looks at
/// the slot before, whose surroundings have all arrived.
void demodulator::follow_clock()
{
    const burst_lock& lock = d_current.lock;
    const cfloat turn = lock.turn();
    for (int n = 0; n < d_samples.antennas(); ++n) {
        d_profile.add(d_samples.at(n, d_current.reader.window(d_slot - 1)), lock.dc[n], turn,
                      lock.gain[n] * d_whitening[n]);
    }
    if (d_slot % slots_per_move != 0)
        return;
    const int most = std::max(1, d_format.map().cp() / 16);
    d_current.reader.shift_window(
        std::clamp(d_profile.best_offset(d_profile.centre()), -most, most));
    d_profile.clear();
}

} // namespace gr::diffmimo
