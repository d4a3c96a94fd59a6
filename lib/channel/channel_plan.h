// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/disturbance.h"
#include "channel/fading.h"
#include "ofdm/burst_format.h"

#include <gnuradio/diffmimo/channel_settings.h>

namespace gr::diffmimo
{

/// A channel's settings, checked against a link, with its model loaded. Copies share the model.
struct channel_plan {
    /// Refuses settings that cannot work.
    channel_plan(channel_settings wanted, const burst_format& format, int rx_antennas,
                 int user_count = 1, double rate = default_sample_rate);

    /// Replaces the settings, whose model and interference must be the same. Refuses ones that
    /// cannot work.
    void change(const channel_settings& wanted);

    /// The name of a setting that only makes sense for samples in time, or empty.
    std::string radio_fault() const;

    double noise_variance() const { return model->gain() * std::pow(10, -settings.snr_db / 10); }

    channel_settings settings;
    channel_shape shape;
    int users; ///< who share the transmit antennas of `shape` equally
    int fft;
    int word_slots;
    std::shared_ptr<const fading> model;
    std::vector<disturbance> disturbances;
};

} // namespace gr::diffmimo
