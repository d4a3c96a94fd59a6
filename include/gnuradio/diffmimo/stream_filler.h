// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// Goes after a transmitter, and puts zeros between its bursts, never within one.
///
/// It is for whatever holds samples back until more come: a radio that sends only full buffers or
/// has no timed bursts, or a long filter. The stream goes at the sample rate by the host's clock,
/// at most `lead` seconds ahead, so a burst does not queue behind more zeros than that. Once the
/// input has ended, enough zeros follow to push the last burst out. Tags are not passed on.
class DIFFMIMO_API stream_filler : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_filler>;

    /// \param config the link
    /// \param samp_rate of this block's stream, which is before any resampler
    /// \param lead seconds of samples that the radio is given in advance; more than its buffer
    /// \param burst_tag names the tag that gives each burst's length
    static sptr make(const link_config& config, double samp_rate, double lead = 0.1,
                     const std::string& burst_tag = "burst_len");

    virtual void set_samp_rate(double samp_rate) = 0;

    /// The bursts that have begun.
    virtual uint64_t bursts() const = 0;

    /// Whether so many zeros have followed the last of them that it has left the radio.
    virtual bool drained() const = 0;
};

} // namespace gr::diffmimo
