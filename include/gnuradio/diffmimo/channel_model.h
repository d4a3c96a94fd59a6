// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/channel_settings.h>
#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// A MIMO channel in the time domain, from M sample streams to N: fading, sample-clock offset,
/// frequency offset, noise and the receiver's faults, in that order.
///
/// Fading at rest is drawn afresh at each tag "diffmimo_burst" on the first input. The same seed
/// gives the same samples. No tag is passed on, as none would cross the air.
///
/// For an uplink it has the M inputs of each user in turn, and a user whose streams end falls
/// silent.
class DIFFMIMO_API channel_model : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_model>;

    static sptr make(const link_config& config, const channel_settings& channel = {});

    /// These may be called while the flowgraph runs. They throw std::invalid_argument for a value
    /// that make() would refuse.
    virtual void set_snr_db(double snr_db) = 0;
    virtual void set_doppler(double doppler) = 0;
    virtual void set_cfo_spacings(double cfo_spacings) = 0;
};

} // namespace gr::diffmimo
