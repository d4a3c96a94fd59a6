// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/lead_reader.h"
#include "ofdm/preamble_scanner.h"
#include "ofdm/synchroniser.h"

namespace gr::diffmimo
{

struct received_burst {
    packet_info packet;
    int64_t arrival_sample = 0;
    double cfo_spacings = 0;
    double snr_db = 0;
    float noise_variance = 0;
};

/// The burst receiver: samples in, and the carriers of each burst's references and data out.
///
/// The search goes on during a burst, so a header's length is never trusted: a new burst ends the
/// one before. Candidates and slots are handled in the order of the last sample they need, so the
/// output does not depend on how the input is cut.
class demodulator
{
public:
    enum class event {
        starved,       ///< more samples are needed
        burst,         ///< a burst begins; see burst()
        slot,          ///< call read_slot()
        header_error,  ///< a preamble whose header failed its CRC
        foreign_burst, ///< a good header of another scheme; see mismatch()
    };

    /// `format` must outlive the demodulator.
    demodulator(const burst_format& format, int rx_antennas);

    /// Call only when starved. Returns how many samples it took. Null `antennas` stands for zeros.
    int write(const cfloat* const* antennas, int count);

    /// The zeros to write at the end of a stream, for a burst that ends on its last sample.
    int flush_samples() const { return d_format.map().slot_samples() + d_margin; }

    event next();

    /// Writes one slot's carriers for each antenna, scaled to unit mean power and equal noise.
    void read_slot(cfloat* const* antennas);

    const received_burst& burst() const { return d_burst; }
    const std::string& mismatch() const { return d_mismatch; }

private:
    /// The state of the search and of the burst being read are apart, as they overlap in time.
    struct tuning {
        tuning(const carrier_map& map, const sample_history& samples)
            : lock(samples.antennas()), reader(map, samples, lock)
        {
        }
        burst_lock lock;
        slot_reader reader;
    };

    std::optional<event> examine(const candidate& place);
    void begin_burst(const burst_header& header, float score);
    void follow_clock();

    const burst_format& d_format;
    int d_margin;
    sample_history d_samples;
    preamble_scanner d_scanner;
    int d_candidate_span;
    std::deque<candidate> d_candidates;
    tuning d_trial;
    tuning d_current;
    synchroniser d_synchroniser;
    lead_reader d_lead;
    prefix_profile d_profile;
    std::vector<float> d_whitening;
    received_burst d_burst;
    std::string d_mismatch;
    float d_score = 0;
    int64_t d_slot = 0;
    int64_t d_end_slot = 0;
};

} // namespace gr::diffmimo
