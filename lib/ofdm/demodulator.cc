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

demodulator::lead_stage::lead_stage(demodulator& owner, bool sturdy)
    : format(owner.d_format.lead(sturdy)),
      span(std::max(owner.d_scanner.delay(sturdy),
                    format.slots() * owner.d_format.map().slot_samples() + owner.d_margin)),
      candidates(owner.d_scanner.found(sturdy)),
      timing(owner.d_format.map(), format, owner.d_samples, owner.d_trial.lock,
             owner.d_trial.reader),
      reader(owner.d_format, sturdy, owner.d_samples.antennas())
{
}

demodulator::demodulator(const burst_format& format, int rx_antennas, burst_sink& sink)
    : d_format(format), d_sink(sink), d_margin(synchroniser::margin(format.map())),
      d_samples(rx_antennas,
                (format.lead(true).slots() + 2) * format.map().slot_samples() + 2 * d_margin),
      d_scanner(format, rx_antennas), d_trial(format.map(), d_samples),
      d_current(format.map(), d_samples), d_short(*this, false), d_sturdy(*this, true),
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
        d_scanner.scan(d_samples);
        catch_up();
        count_bad_headers();
    }
}

/// The first zeros complete a burst whose last window reaches past the stream. The others only
/// bring out the candidates that still wait for their headers.
void demodulator::finish()
{
    d_stream_end = position();
    write(nullptr, flush_samples());
    cut_burst();
    write(nullptr, d_sturdy.span);
    cut_burst();
    d_stream_end = never;
    d_sink.end_stream();
}

void demodulator::catch_up()
{
    const auto needs = [](const lead_stage& lead) {
        return lead.candidates.empty() ? never : lead.candidates.front().start + lead.span;
    };
    while (true) {
        const int64_t slot_needs =
            d_slot < d_end_slot ? d_current.reader.window(d_slot) + d_format.map().fft() : never;
        lead_stage& lead = needs(d_short) <= needs(d_sturdy) ? d_short : d_sturdy;
        if (std::min(slot_needs, needs(lead)) > position())
            return;
        if (slot_needs <= needs(lead)) {
            read_slot();
        } else {
            examine(lead, lead.candidates.front());
            lead.candidates.pop_front();
        }
    }
}

/// Every short preamble matches a part of the sturdy one, and is read before that candidate's turn
/// comes. By then a short burst may even have ended.
bool demodulator::is_overshadowed(const lead_stage& lead, const candidate& place) const
{
    const bool weak = place.score < rival_share * d_score;
    if (!lead.format.sturdy())
        return weak && d_slot < d_end_slot;
    return place.start + d_margin < (weak ? std::max(d_lead_end, d_burst_end) : d_lead_end);
}

void demodulator::examine(lead_stage& lead, const candidate& place)
{
    if (is_overshadowed(lead, place) || !lead.timing.acquire(place.start))
        return;
    const auto header = lead.reader.read_header(d_trial.reader);
    const int lead_samples = lead.format.slots() * d_format.map().slot_samples();
    const bool lead_is_cut = d_trial.lock.arrival + lead_samples > d_stream_end;
    if (!header && !lead_is_cut) {
        d_bad_headers.push_back(d_trial.lock.arrival);
        return;
    }
    d_lead_end = d_trial.lock.arrival + lead_samples;
    while (lead.format.sturdy() && !d_bad_headers.empty() &&
           d_bad_headers.back() + 2 * d_format.map().slot_samples() > place.start)
        d_bad_headers.pop_back();
    std::string mismatch = header ? describe_mismatch(*header, d_format.scheme()) : "";
    if (header && mismatch.empty() && header->packet.ladder.mode != 0 && !d_sink.reads_ladder())
        mismatch = "mode " + std::to_string(header->mode) +
                   ", which only a whole receiver of up to 16 antennas reads";
    d_stats.update([&](demodulator_stats& stats) {
        ++(mismatch.empty() ? stats.frames_detected : stats.foreign_frames);
        if (!mismatch.empty())
            stats.mismatch = mismatch;
    });
    if (!mismatch.empty())
        return;
    cut_burst();
    if (lead_is_cut)
        d_sink.cut_header();
    else
        begin_burst(lead, *header, place.score);
}

/// What seemed a short lead with a bad header may yet prove to be a part of a sturdy one.
void demodulator::count_bad_headers()
{
    const int wait = d_sturdy.span + 2 * d_format.map().slot_samples();
    for (; !d_bad_headers.empty() && d_bad_headers.front() + wait <= position();
         d_bad_headers.pop_front())
        d_stats.update([](demodulator_stats& stats) { ++stats.header_errors; });
}

void demodulator::cut_burst()
{
    if (std::exchange(d_slot, d_end_slot) < d_end_slot)
        d_sink.end_burst(false);
}

void demodulator::begin_burst(lead_stage& lead, const burst_header& header, float score)
{
    const lead_measures& measures = lead.reader.measure(header);
    d_current.lock = d_trial.lock;
    d_current.lock.cfo_spacings += measures.cfo_error_spacings;
    d_current.reader.retune();
    d_whitening = measures.whitening;
    d_profile.clear();
    d_score = score;
    d_slot = lead.format.slots();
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
