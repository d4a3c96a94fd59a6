// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

struct demodulator_stats {
    uint64_t frames_detected = 0; ///< bursts of this link with a good header
    uint64_t header_errors = 0;   ///< preambles whose header failed its CRC
    uint64_t foreign_frames = 0;  ///< good headers of a link that is set up differently
    std::string mismatch;         ///< how the last of those differed
};

/// Finds bursts in N sample streams, synchronises, decodes the header and gives out the carriers of
/// the slots that follow it.
///
/// It needs no tags, levels or thresholds, and takes frequency offsets of up to 4 carrier spacings.
/// Its tag "diffmimo_burst" adds arrival_sample, snr_db, cfo_spacings and noise_variance.
/// After a USRP source, whose tags give the time, it also adds the burst's rx_time.
class DIFFMIMO_API ofdm_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_demodulator>;

    static sptr make(const link_config& config);

    virtual demodulator_stats stats() const = 0;
};

} // namespace gr::diffmimo
