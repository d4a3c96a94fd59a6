// SPDX-License-Identifier: GPL-3.0-or-later
// The hierarchical blocks.
#include "blocks/burst_tag.h"
#include "blocks/stage.h"

#include <gnuradio/diffmimo/detector.h>
#include <gnuradio/diffmimo/mapper.h>
#include <gnuradio/diffmimo/ofdm_modulator.h>
#include <gnuradio/diffmimo/receiver.h>
#include <gnuradio/diffmimo/reference_inserter.h>
#include <gnuradio/diffmimo/transmitter.h>

namespace gr::diffmimo
{

namespace
{

class transmitter_impl : public transmitter
{
public:
    transmitter_impl(const link_config& config, const std::string& length_tag, int queue_depth,
                     const std::string& burst_tag, int pad)
        : gr::hier_block2("diffmimo_transmitter", ports<uint8_t>(length_tag.empty() ? 0 : 1),
                          ports<gr_complex>(config.settings().tx_antennas)),
          d_encoder(packet_encoder::make(config, length_tag, queue_depth))
    {
        const auto words = mapper::make(config);
        const auto frames = reference_inserter::make(config);
        const auto samples = ofdm_modulator::make(config, burst_tag, pad);
        message_port_register_hier_in(keys().pdus);
        msg_connect(unowned(this), keys().pdus, d_encoder, keys().pdus);
        if (!length_tag.empty())
            connect(self(), 0, d_encoder, 0);
        connect(d_encoder, 0, words, 0);
        for (int m = 0; m < config.settings().tx_antennas; ++m) {
            connect(words, m, frames, m);
            connect(frames, m, samples, m);
            connect(samples, m, self(), m);
        }
    }

    bool send(const std::vector<uint8_t>& payload) override { return d_encoder->send(payload); }
    encoder_stats stats() const override { return d_encoder->stats(); }

private:
    packet_encoder::sptr d_encoder;
};

class receiver_impl : public receiver
{
public:
    receiver_impl(const link_config& config, const std::string& length_tag)
        : gr::hier_block2("diffmimo_receiver", ports<gr_complex>(config.settings().rx_antennas),
                          ports<uint8_t>(length_tag.empty() ? 0 : 1)),
          d_demodulator(ofdm_demodulator::make(config)), d_detector(detector::make(config)),
          d_decoder(packet_decoder::make(config, length_tag))
    {

        for (int n = 0; n < config.settings().rx_antennas; ++n) {
            connect(self(), n, d_demodulator, n);
            connect(d_demodulator, n, d_detector, n);
        }
        connect(d_detector, 0, d_decoder, 0);
        message_port_register_hier_out(keys().pdus);
        msg_connect(d_decoder, keys().pdus, unowned(this), keys().pdus);
        if (!length_tag.empty())
            connect(d_decoder, 0, self(), 0);
    }

    receiver_stats stats() const override { return {d_demodulator->stats(), d_decoder->stats()}; }

    void set_alpha(const std::string& alpha) override { d_detector->set_alpha(alpha); }

private:
    ofdm_demodulator::sptr d_demodulator;
    detector::sptr d_detector;
    packet_decoder::sptr d_decoder;
};

} // namespace

transmitter::sptr transmitter::make(const link_config& config, const std::string& length_tag,
                                    int queue_depth, const std::string& burst_tag, int pad)
{
    return gnuradio::make_block_sptr<transmitter_impl>(config, length_tag, queue_depth, burst_tag,
                                                       pad);
}

receiver::sptr receiver::make(const link_config& config, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<receiver_impl>(config, length_tag);
}

} // namespace gr::diffmimo
