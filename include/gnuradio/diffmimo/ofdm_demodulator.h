// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>
#include <gnuradio/diffmimo/stats.h>

namespace gr::diffmimo
{

/// Finds bursts in N sample streams, synchronises, decodes the header and gives out the carriers of
/// the slots that follow it.
///
/// It needs no tags, levels or thresholds, and takes frequency offsets of up to 12 carrier
/// spacings. Its tag "diffmimo_burst" adds arrival_sample, snr_db, cfo_spacings and noise_variance.
/// After a USRP source, whose tags give the time, it also adds the burst's rx_time.
class DIFFMIMO_API ofdm_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_demodulator>;

    /// \param config the link
    /// \param samp_rate of the input, by which rx_time is counted; 0 takes it from the tag
    ///        "rx_rate". State it after a resampler, which passes that tag on unchanged.
    static sptr make(const link_config& config, double samp_rate = 0);

    virtual demodulator_stats stats() const = 0;
};

} // namespace gr::diffmimo
