// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/personality.h"

#include "text/spec.h"

#include <array>

namespace gr::diffmimo::usrp
{

namespace
{

/// The files named are those of UHD 4.3.
personality b210()
{
    personality radio;
    radio.name = "b210";
    radio.front_ends = {"A", "B"};

    // ad9361_ctrl.hpp. The transmit gain is an attenuator, which 89.75 dB takes out.
    radio.freq = uhd::meta_range_t(50e6, 6e9);
    radio.tx_gain = uhd::meta_range_t(0, 89.75, 0.25);
    radio.rx_gain = uhd::meta_range_t(0, 76, 1);
    radio.master_clock_rate = 16e6;
    radio.has_b210_clock = true;

    // An estimate for the manual's bench. If a full-scale tone is +15 dBm, two antennas' bursts are
    // +4 dBm. At a gain of 40 dB, behind 40 dB of attenuators, they are -86 dBm. That is 20 dB, the
    // default `snr`, over the -106 dBm of noise in 1 MHz at a noise figure of 8 dB.
    radio.reference_gain_db = 40;
    // With a receive gain of 40 dB, bursts clip from a transmit gain of about 80 dB.
    radio.path_loss_db = 80;

    // b200_impl.cpp, update_atrs(), switches the amplifier off between bursts. How long it takes to
    // come on is a guess, within the 400 us that srsLTE allows it.
    radio.warm_up_s = 300e-6;

    // super_send_packet_handler.hpp times every packet of 8176 bytes, and new_tx_control.v drops
    // the late ones.
    radio.timed_packet_samples = 2040;

    // new_rx_control.v reads its next command only after the first sample.
    radio.queues_commands = true;
    return radio;
}

} // namespace

const personality& personality::named(const std::string& name)
{
    static const std::array<personality, 2> products{personality(), b210()};
    return find_named(products, "product", name);
}

} // namespace gr::diffmimo::usrp
