// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/body_reader.h"
#include "ofdm/faults/antenna_arbiter.h"
#include "ofdm/faults/tone_canceller.h"
#include "packet/shared_stats.h"

#include <gnuradio/diffmimo/stats.h>

#include <limits>

namespace gr::diffmimo
{

struct received_burst {
    packet_info packet;
    int64_t arrival_sample = 0;
    double cfo_spacings = 0;
    double snr_db = 0;
    float noise_variance = 0;

    /// Each carrier's noise over `noise_variance`, as [antenna][carrier]. Empty when it is even.
    std::vector<float> relative_noise = {};
};

/// What a demodulator hands its bursts to.
class burst_sink
{
public:
    virtual ~burst_sink() = default;

    /// Whether it takes the ladder's modes. If not, their bursts count as foreign.
    virtual bool reads_ladder() const { return false; }

    virtual void begin_burst(const received_burst& burst) = 0;

    /// Where the next slot's carriers go, for each antenna. They are scaled to unit mean power and
    /// equal noise, and take_slot() follows. A slot that was destroyed on an antenna, and every
    /// slot of an antenna that is left out, is exact zeros there: an erasure.
    virtual cfloat* const* slot_room() = 0;
    virtual void take_slot() {}

    /// `whole` is false if the next burst or the end of the stream came early.
    virtual void end_burst(bool whole) = 0;

    /// Whether a recent whole burst failed, so that a second reading of it, by antennas that are
    /// out of step, is of use.
    virtual bool has_lost(int64_t /*arrival_sample*/) { return false; }

    /// The stream has ended within a burst's header.
    virtual void cut_header() {}
    virtual void end_stream() {}
};

/// The burst receiver: samples in, and the carriers of each burst's references and data out.
///
/// The search goes on during a burst, so a header's length is never trusted: a new burst ends the
/// one before. Candidates and slots are handled in the order of the last sample they need, so the
/// output does not depend on how the input is cut.
class demodulator
{
public:
    /// `format` and `sink` must outlive the demodulator.
    demodulator(const burst_format& format, int rx_antennas, burst_sink& sink);

    /// Takes the next samples of each antenna. Null `antennas` stands for zeros.
    void write(const cfloat* const* antennas, size_t count);

    /// Ends the stream. A burst may end on its last sample.
    void finish();

    /// How far past a burst's last sample its last window may reach.
    int flush_samples() const { return d_format.map().slot_samples() + d_margin; }

    /// Samples written so far, and how many more the current burst has.
    int64_t position() const { return d_samples.end(); }
    int64_t left_in_burst() const { return std::max<int64_t>(0, d_burst_end - position()); }

    /// Any thread may read them.
    demodulator_stats stats() const { return d_stats.get(); }

private:
    /// What reads one kind of lead.
    struct lead_stage {
        lead_stage(demodulator& owner, bool sturdy);

        const lead_format& format;
        int span; ///< samples after a candidate's start that must have come before it is examined
        std::deque<candidate>& candidates;
        lead_acquirer acquirer;
    };

    static constexpr int64_t never = std::numeric_limits<int64_t>::max();

    void catch_up();
    bool is_overshadowed(const lead_stage& lead, const candidate& place) const;
    void examine(lead_stage& lead, const candidate& place);
    std::string why_foreign(const burst_header& header) const;
    void guess_beside(lead_stage& lead, const candidate& place) const;
    void begin_burst(const acquired_lead& found, float score);
    void count_bad_headers();
    void cut_burst();
    void read_slot();

    const burst_format& d_format;
    burst_sink& d_sink;
    int d_margin;
    sample_history d_samples;
    tone_canceller d_tones;
    int64_t d_ready = 0; ///< samples that have passed it
    preamble_scanner d_scanner;
    tuning d_trial; ///< apart from the body's, as the search goes on during a burst
    lead_stage d_short;
    lead_stage d_sturdy;
    antenna_arbiter d_arbiter;
    body_reader d_body;
    std::vector<const cfloat*> d_input;
    shared_stats<demodulator_stats> d_stats;
    std::deque<int64_t> d_bad_headers; ///< the arrivals of those not yet counted
    float d_score = 0;                 ///< of the current burst
    float d_lead_score = 0;            ///< of the last lead with a good header
    int64_t d_lead_end = -never;
    int64_t d_burst_end = 0;
    int64_t d_stream_end = never;
};

} // namespace gr::diffmimo
