// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/signal_path.h"

#include "channel/front_end.h"
#include "link/scheme.h"

#include <uhd/utils/log.hpp>

namespace gr::diffmimo::usrp
{

namespace
{

/// The channel model counts in the carrier spacings and slots of some link; this is its numerology.
const link_settings yardstick;

void amplify(std::vector<cfloat>& samples, double gain_db, cfloat phase)
{
    const cfloat factor = float(std::pow(10, gain_db / 20)) * phase;
    for (cfloat& sample : samples)
        sample *= factor;
}

} // namespace

signal_path::signal_path(device_options options) : d_options(std::move(options))
{
    random_source random(d_options.channel.seed, 0, purpose::data);
    for (auto* phases : {&d_tx_phases, &d_rx_phases}) {
        for (cfloat& phase : *phases)
            phase = cfloat(std::polar(1.0, 2 * pi * random.uniform()));
    }

    // Streams open in their blocks' threads, where a refusal would not reach the user.
    channel_settings any_air = d_options.channel;
    any_air.model = "rayleigh";
    make_channel(any_air, 1, max_channels);
    std::string cause;
    for (int shape = max_channels * max_channels - 1; shape >= 0; --shape) {
        try {
            make_channel(d_options.channel, shape / max_channels + 1, shape % max_channels + 1);
            return;
        } catch (const std::invalid_argument& refusal) {
            // A file's real fault shows only with the numbers of antennas that it is for.
            if (cause.empty() || cause.find("but the link has") != std::string::npos)
                cause = refusal.what();
        }
    }
    refuse(cause);
}

std::unique_ptr<air_channel> signal_path::make_channel(channel_settings settings, int tx,
                                                       int rx) const
{
    link_settings link = yardstick;
    link.tx_antennas = tx;
    const link_config config(link);
    // Any motion will do until the rate is known.
    settings.doppler = d_options.doppler_hz > 0 ? 0.01 : 0;
    const burst_format& format = plan_of(config).format;
    return std::make_unique<air_channel>(channel_plan(settings, format, rx, 1, d_rate), format);
}

void signal_path::fit_channel(int tx, int rx, double rate)
{
    if (tx == d_tx && rx == d_rx && rate == d_rate)
        return;
    d_rate = rate;
    d_tx = tx;
    d_rx = rx;
    try {
        d_usable = true;
        d_channel = make_channel(d_options.channel, tx, rx);
    } catch (const std::invalid_argument& refusal) {
        d_usable = false;
        d_refusal = refusal.what();
        channel_settings only_noise = d_options.channel;
        only_noise.model = "rayleigh";
        only_noise.interference.clear();
        d_channel = make_channel(only_noise, tx, rx);
    }
}

void signal_path::set_offsets(double offset_hz, double rate)
{
    channel_settings settings = d_channel->settings();
    const double cfo = offset_hz / rate * yardstick.fft;
    const double doppler =
        std::min(0.5, d_options.doppler_hz / rate * (yardstick.fft + yardstick.cp));
    if (cfo == settings.cfo_spacings && doppler == settings.doppler)
        return;
    settings.cfo_spacings = cfo;
    settings.doppler = doppler;
    d_channel->change(settings);
}

void signal_path::radiate(emission& sent, const stream_tuning& tuning)
{
    planes& samples = sent.samples;
    if (sent.begins_burst)
        d_warm_up_left = std::llround(d_options.product.warm_up_s * sent.rate);
    const int64_t muted = std::min<int64_t>(d_warm_up_left, length_of(samples));
    d_warm_up_left -= muted;

    channel_settings converter;
    converter.adc_bits = d_options.front_end.adc_bits;
    for (size_t m = 0; m < samples.size(); ++m) {
        std::fill_n(samples[m].begin(), muted, cfloat());
        for (cfloat& sample : samples[m])
            sample = std::isnan(sample.real() + sample.imag()) ? cfloat() : sample;
        apply_front_end(converter, samples[m].data(), length_of(samples));
        // Samples may outlast their stream, and the next may have fewer channels.
        const channel_tuning& channel = tuning[m % tuning.size()];
        amplify(samples[m], channel.gain_db - d_options.product.reference_gain_db,
                d_tx_phases[channel.front_end]);
    }
}

planes signal_path::hear(const emission& sent, int count, const stream_tuning& tuning, double rate)
{
    const double offset_hz = sent.freq * (1 + d_options.ppm * 1e-6) - tuning[0].freq;
    bool audible = length_of(sent.samples) > 0 && std::abs(offset_hz) < rate / 2 &&
                   std::abs(sent.rate / rate - 1) < 1e-9;
    fit_channel(audible ? int(sent.samples.size()) : d_tx, int(tuning.size()), rate);
    if (audible && !d_usable && !d_refusal.empty()) {
        UHD_LOG_ERROR("VIRTUAL", std::exchange(d_refusal, {}) << "; only noise is heard");
    }
    audible = audible && d_usable;

    std::array<const cfloat*, max_channels> in{};
    if (audible) {
        set_offsets(offset_hz, rate);
        // How long the receiver has listened is chance, so interference is timed from here.
        if (!std::exchange(d_heard_burst, true) && !d_options.channel.interference.empty())
            d_channel->restart(0);
        if (sent.begins_burst)
            d_channel->start_burst();
        for (int m = 0; m < d_tx; ++m)
            in[m] = sent.samples[m].data();
    }
    const int made = d_channel->write(audible ? in.data() : nullptr, count);

    planes heard(d_rx, std::vector<cfloat>(made));
    std::array<cfloat*, max_channels> out{};
    for (int n = 0; n < d_rx; ++n)
        out[n] = heard[n].data();
    d_channel->read(out.data());
    // The path's loss is the device's, on whatever scale measured taps are.
    const double loss_db = d_options.product.path_loss_db + 10 * std::log10(d_channel->gain());
    for (int n = 0; n < d_rx; ++n) {
        amplify(heard[n], tuning[n].gain_db - loss_db, d_rx_phases[tuning[n].front_end]);
        apply_front_end(d_options.front_end, out[n], made);
    }
    return heard;
}

} // namespace gr::diffmimo::usrp
