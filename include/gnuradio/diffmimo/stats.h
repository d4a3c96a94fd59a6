// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace gr::diffmimo
{

struct encoder_stats {
    uint64_t packets_sent = 0;
    uint64_t packets_dropped = 0; ///< PDUs that found the queue full
    uint64_t packets_refused = 0; ///< empty, too long, or not bytes
};

struct demodulator_stats {
    uint64_t frames_detected = 0; ///< bursts with a good header, or cut off within it
    uint64_t header_errors = 0;   ///< preambles whose header failed its CRC
    uint64_t foreign_frames = 0;  ///< good headers of a link that is set up differently
    std::string mismatch;         ///< how the last of those differed

    // What was wrong with the air or the radio, and was mended as far as it could be.
    uint64_t pulses = 0;      ///< blanked or erased, counting one for each antenna that they hit
    uint64_t gain_steps = 0;  ///< within bursts, likewise
    uint64_t tones = 0;       ///< the most that were cancelled on one antenna at a time
    double tone_spacings = 0; ///< where the strongest was found, from the centre
    uint64_t inverted_frames = 0;    ///< good headers whose I and Q were swapped
    uint64_t far_frames = 0;         ///< preambles with an offset of over 12 spacings, read or not
    double far_cfo_spacings = 0;     ///< the last of those offsets
    uint64_t out_of_step_frames = 0; ///< bursts in which the antennas' time or frequency differed
    std::string out_of_step = {};    ///< how, in the last of those
};

struct decoder_stats {
    uint64_t packets_ok = 0;
    uint64_t packets_failed = 0; ///< by their CRC
    uint64_t packets_cut = 0;    ///< by the next burst, or by the end of the stream
    uint64_t payload_bytes = 0;  ///< in the good packets

    /// Over all whole bursts, good or failed; 0 before the first.
    double mean_snr_db = 0;
    double mean_cfo_spacings = 0;
    double mean_alpha = 0; ///< of those in mode 0
    double mean_passes = 0;

    /// Failed packets that were due more passes, for which a live radio left no time.
    uint64_t packets_out_of_time = 0;

    /// Failed packets of mode 0 whose further passes would have taken too much memory.
    uint64_t packets_too_long = 0;

    /// Whole bursts in each mode, up to the highest that was heard.
    std::vector<uint64_t> packets_by_mode = {};
};

/// Each burst that is detected ends in one of three ways, so frames_detected is the sum of
/// packets_ok, packets_failed and packets_cut. An uplink counts rounds in it instead.
struct receiver_stats : demodulator_stats, decoder_stats {
};

} // namespace gr::diffmimo
