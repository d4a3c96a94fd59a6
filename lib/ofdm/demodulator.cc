// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/demodulator.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

/// Within a burst, a candidate must score this much of what the burst's own preamble did. Data
/// heard alike by many antennas would otherwise raise candidates all the time.
constexpr float rival_share = 0.3F;

/// The documented range is 12. Further out, the radio's filter or the band's edge takes carriers.
constexpr double most_cfo_spacings = 12.05;

/// Enough for the longest lead or the body's lookahead, and for what is looked at around them.
int history_samples(const burst_format& format)
{
    const int slots = std::max(format.lead(true).slots(), level_watch::lookahead_slots) + 3;
    return slots * format.map().slot_samples() + 2 * synchroniser::margin(format.map()) +
           preamble_scanner::horizon(format, true);
}

} // namespace

demodulator::lead_stage::lead_stage(demodulator& owner, bool sturdy)
    : format(owner.d_format.lead(sturdy)),
      span(std::max(owner.d_scanner.delay(sturdy),
                    format.slots() * owner.d_format.map().slot_samples() + owner.d_margin)),
      candidates(owner.d_scanner.found(sturdy)),
      acquirer(owner.d_format, sturdy, owner.d_samples, owner.d_trial)
{
}

demodulator::demodulator(const burst_format& format, int rx_antennas, burst_sink& sink)
    : d_format(format), d_sink(sink), d_margin(synchroniser::margin(format.map())),
      d_samples(rx_antennas, history_samples(format)), d_tones(format.map(), d_samples),
      d_scanner(format, rx_antennas), d_trial(format.map(), d_samples), d_short(*this, false),
      d_sturdy(*this, true), d_arbiter(format, rx_antennas), d_body(format, d_samples),
      d_input(rx_antennas)
{
}

void demodulator::write(const cfloat* const* antennas, size_t count)
{
    for (size_t first = 0; first < count; first += sample_history::most_appended) {
        for (size_t n = 0; n < d_input.size() && antennas != nullptr; ++n)
            d_input[n] = antennas[n] + first;
        d_samples.append(antennas != nullptr ? d_input.data() : nullptr,
                         int(std::min<size_t>(count - first, sample_history::most_appended)));
        do {
            d_ready = d_tones.ready();
            d_scanner.scan(d_samples, d_ready);
            catch_up();
        } while (d_tones.advance());
        count_bad_headers();
    }
    if (d_tones.has_news()) {
        d_stats.update([&](demodulator_stats& stats) {
            stats.tones = d_tones.most_tones();
            stats.tone_spacings = d_tones.strongest_spacings();
        });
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
        const int64_t slot_needs = d_body.is_busy() ? d_body.needs() : never;
        lead_stage& lead = needs(d_short) <= needs(d_sturdy) ? d_short : d_sturdy;
        if (std::min(slot_needs, needs(lead)) > d_ready)
            return;
        if (slot_needs <= needs(lead)) {
            read_slot();
        } else {
            const candidate place = lead.candidates.front();
            lead.candidates.pop_front();
            if (!is_overshadowed(lead, place))
                examine(lead, place);
        }
    }
}

/// Every short preamble matches a part of the sturdy one, and is read before that candidate's turn
/// comes. By then a short burst may even have ended.
bool demodulator::is_overshadowed(const lead_stage& lead, const candidate& place) const
{
    if (place.antenna != all_antennas)
        return false;
    if (place.only_if_damaged && place.start < d_lead_end)
        return true;
    const bool is_weak = place.score < rival_share * d_score;
    const int preamble = lead.format.preamble_slots() * d_format.map().slot_samples();
    if (!lead.format.sturdy())
        return is_weak && (d_body.is_busy() || place.start + preamble < d_burst_end);
    return (is_weak && place.start + d_margin < d_burst_end) ||
           (place.start + d_margin < d_lead_end && place.score < 2 * rival_share * d_lead_score);
}

void demodulator::examine(lead_stage& lead, const candidate& place)
{
    acquired_lead& found = lead.acquirer.examine(place);
    if (!found.header && (place.antenna != all_antennas || place.only_if_damaged))
        return;
    if (!found.header && !lead.format.sturdy())
        guess_beside(lead, place);
    if (!found.has_preamble)
        return;
    const double cfo = found.lock.sense() * found.lock.cfo_spacings;
    if (found.is_sure && std::abs(cfo) > most_cfo_spacings) {
        d_stats.update([&](demodulator_stats& stats) {
            ++stats.far_frames;
            stats.far_cfo_spacings = cfo;
        });
    }
    const int slot_samples = d_format.map().slot_samples();
    const int64_t lead_end = found.lock.arrival + int64_t{lead.format.slots()} * slot_samples;
    const bool lead_is_cut = lead_end > d_stream_end;
    // With no header to show for it, it may be no more than the last burst's tail.
    if (!found.header && lead_is_cut && found.lock.arrival + d_margin < d_burst_end)
        return;
    if (!found.header && !lead_is_cut) {
        d_bad_headers.push_back(found.lock.arrival);
        return;
    }
    d_lead_end = lead_end;
    d_lead_score = place.score;
    while (lead.format.sturdy() && !d_bad_headers.empty() &&
           d_bad_headers.back() > place.start - 2L * slot_samples)
        d_bad_headers.pop_back();
    const std::string mismatch = found.header ? why_foreign(*found.header) : "";
    if (!mismatch.empty()) {
        d_stats.update([&](demodulator_stats& stats) {
            ++stats.foreign_frames;
            stats.mismatch = mismatch;
        });
        return;
    }
    if (lead_is_cut) {
        d_stats.update([](demodulator_stats& stats) { ++stats.frames_detected; });
        cut_burst();
        d_sink.cut_header();
        return;
    }
    if (const auto straggler =
            place.antenna == all_antennas ? lead.acquirer.find_straggler() : std::nullopt)
        lead.candidates.push_front(*straggler);
    const bool admitted = d_arbiter.admit(
        found, d_body.is_busy(), [this](int64_t arrival) { return d_sink.has_lost(arrival); });
    if (!d_arbiter.finding().empty()) {
        d_stats.update([&](demodulator_stats& stats) {
            ++stats.out_of_step_frames;
            stats.out_of_step = d_arbiter.finding();
        });
    }
    if (admitted) {
        cut_burst();
        begin_burst(found, place.score);
    }
}

std::string demodulator::why_foreign(const burst_header& header) const
{
    std::string mismatch = describe_mismatch(header, d_format.scheme());
    if (mismatch.empty() && header.packet.ladder.mode != 0 && !d_sink.reads_ladder())
        return "mode " + std::to_string(header.mode) +
               ", which only a whole receiver of up to 16 antennas reads";
    return mismatch;
}

/// A pulse or a gain step can lower a short preamble's peak under its sidelobes, which lie about a
/// slot before it and an FFT length after, and score a quarter or more.
void demodulator::guess_beside(lead_stage& lead, const candidate& place) const
{
    constexpr float least_score = 0.1F;
    if (place.score < least_score * float(d_samples.antennas()))
        return;
    for (const int shift : {d_format.map().slot_samples(), -d_format.map().fft()})
        lead.candidates.push_front({place.start + shift, place.score, all_antennas, true});
}

/// What seemed a short lead with a bad header may yet prove to be a part of a sturdy one.
void demodulator::count_bad_headers()
{
    const int wait = d_sturdy.span + 2 * d_format.map().slot_samples();
    for (; !d_bad_headers.empty() && d_bad_headers.front() + wait <= d_ready;
         d_bad_headers.pop_front())
        d_stats.update([](demodulator_stats& stats) { ++stats.header_errors; });
}

void demodulator::cut_burst()
{
    if (d_body.is_busy()) {
        d_body.stop();
        d_sink.end_burst(false);
    }
}

void demodulator::begin_burst(const acquired_lead& found, float score)
{
    const packet_info& packet = found.header->packet;
    const burst_lock& lock = found.lock_of(found.best_antenna());
    const body_reader::levels levels = d_body.start(found);
    d_score = score;
    d_burst_end = lock.arrival + d_format.samples(packet);
    received_burst burst{packet, lock.arrival, lock.sense() * lock.cfo_spacings,
                         10 * std::log10(levels.snr), levels.noise_variance};

    const size_t carriers = d_format.map().carriers();
    for (int n = 0; n < d_samples.antennas(); ++n) {
        const antenna_measures& antenna = found.antennas[n];
        if (antenna.noise > 0)
            d_tones.add_residual(n, found.lock_of(n), antenna.snr, burst.relative_noise);
        for (size_t k = 0; k < antenna.relative_noise.size(); ++k) {
            burst.relative_noise.resize(d_samples.antennas() * carriers, 1);
            float& noise = burst.relative_noise[n * carriers + k];
            noise = std::max(noise, antenna.relative_noise[k]);
        }
    }
    d_stats.update([&](demodulator_stats& stats) {
        ++stats.frames_detected;
        stats.inverted_frames += lock.inverted ? 1 : 0;
        for (int n = 0; n < d_samples.antennas(); ++n) {
            stats.pulses += found.hears(n) && found.levels[n].had_pulse ? 1 : 0;
            stats.gain_steps += found.hears(n) && found.levels[n].had_step ? 1 : 0;
        }
    });
    d_sink.begin_burst(burst);
}

void demodulator::read_slot()
{
    const body_reader::faults faults = d_body.read(d_sink.slot_room());
    if (faults.pulses + faults.gain_steps > 0) {
        d_stats.update([&](demodulator_stats& stats) {
            stats.pulses += faults.pulses;
            stats.gain_steps += faults.gain_steps;
        });
    }
    d_sink.take_slot();
    if (d_body.is_busy())
        return;
    d_arbiter.note_whole();
    d_sink.end_burst(true);
}

} // namespace gr::diffmimo
