// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/air_channel.h"
#include "usrp/device_options.h"

namespace gr::diffmimo::usrp
{

/// One vector of samples for each channel of a stream, all of one length.
using planes = std::vector<std::vector<cfloat>>;

inline int length_of(const planes& samples) { return samples.empty() ? 0 : int(samples[0].size()); }

/// How one channel of a stream is set.
struct channel_tuning {
    double freq = 0;
    double gain_db = 0;
    int front_end = 0;
};
using stream_tuning = std::vector<channel_tuning>;

/// A stretch of a burst as it leaves the antennas.
struct emission {
    planes samples;
    double freq = 0;
    double rate = 0;
    int64_t silence = 0; ///< samples since the emission before
    bool begins_burst = false;
    bool ends_burst = false;
};

/// All that happens to samples between two hosts: converters, gains, phases and the channel.
class signal_path
{
public:
    /// Refuses a channel that works for no number of antennas.
    explicit signal_path(device_options options);

    /// The transmitter's converter, amplifier and phase.
    void radiate(emission& sent, const stream_tuning& tuning);

    /// What a receiver makes of `count` samples' time, in which `sent` is on the air unless it is
    /// empty. A clock offset can make the result a little longer or shorter.
    planes hear(const emission& sent, int count, const stream_tuning& tuning, double rate);

private:
    std::unique_ptr<air_channel> make_channel(channel_settings settings, int tx, int rx) const;
    void fit_channel(int tx, int rx, double rate);
    void set_offsets(double offset_hz, double rate);

    device_options d_options;
    std::array<cfloat, max_channels> d_tx_phases;
    std::array<cfloat, max_channels> d_rx_phases;
    std::unique_ptr<air_channel> d_channel;
    int64_t d_warm_up_left = 0;
    int d_tx = 1;
    int d_rx = 0;
    double d_rate = default_sample_rate;
    bool d_heard_burst = false;
    bool d_usable = false; ///< whether the channel model fits these numbers of antennas
    std::string d_refusal; ///< why not, until the user has been told
};

} // namespace gr::diffmimo::usrp
