// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// What help() shows of each class. The signatures, with their defaults, come from the bindings.
namespace gr::diffmimo::docstrings
{

constexpr const char* link_config = R"(The settings of a link, checked at once and never changed.

Hand the same one to every block of a link. Keywords override the preset, and None keeps its value:

    link = link_config("2x2", rx_antennas=3, fec="3/4")

preset: one of preset_names().
tx_antennas, rx_antennas: M and N.
fft, cp, carriers: the OFDM settings; cp is in samples, and every carrier holds data.

The others are for mode 0; the modes from 1 up, which modes() lists, need none of them.

code: the space-time code, as in "duc:L=16,u=1/3", where u lists a factor for each antenna.
basis: which columns of a codeword are sent: "auto", "sparse", "dense" and others.
slots: T, the OFDM symbols in a codeword.
frame_slots: W, the OFDM symbols from one reference to the next; 0 for one in each burst.
fec: "none", "1/2", "2/3" or "3/4".
detector: "auto", "joint", "locked", "paper" and others.
alpha: the channel tracker's forgetting factor: "adaptive", "static", "quasi-static" or 0 to 1.

Raises ValueError, naming the setting, for a link that cannot work.)";

constexpr const char* transmitter = R"(Packets in, and a stream of samples for each antenna out.

Packets of 1 to 65,535 bytes come from send(), as PDUs on the message port "pdus", or from a byte
input. Each goes out as one burst, and nothing is sent between bursts.

config: a link_config.
length_tag: if not empty, there is a byte input, which tags of this name cut into packets.
queue_depth: the PDUs that may wait; more are dropped, and counted in stats().
burst_tag: names the tag that gives each burst's length, which a USRP sink needs.
pad: zeros before and after each burst.
mode: one of config.modes(). A PDU whose metadata has the key "mode" goes in that mode instead.)";

constexpr const char* receiver = R"(A stream of samples for each antenna in, and packets out.

It needs no level, threshold or mode. Packets that pass their CRC leave as PDUs on the message port
"pdus", with sequence, mode, snr_db, cfo_spacings, passes, arrival_sample and more as metadata.

config: a link_config that agrees with the sender's.
length_tag: if not empty, there is also a byte output, with a tag of this name on each packet.
samp_rate: of the input, for each packet's rx_time; 0 takes it from the tag "rx_rate".
iterations: the most passes over a packet whose CRC fails, from 1 to 100.)";

constexpr const char* channel_model = R"(A simulated channel from M streams of samples to N.

    air = channel_model(link, "multipath:taps=10", snr_db=20, cfo_spacings=1.7)

model: "awgn", "rayleigh", "rician:K=4", "multipath:taps=10", "mmwave:speed=5", "tdl-a" to "tdl-e",
    "tgn-a" to "tgn-f", "measured:FILE.npy" or "csi:FILE.npy".
snr_db: on a carrier at each receive antenna.
cfo_spacings, cfo_drift, phase_noise: frequency offset, its random step after each codeword, and the
    oscillator's linewidth. All are in carrier spacings, which are the sample rate over fft.
doppler: the largest Doppler shift in cycles an OFDM symbol, which is Hz times (fft + cp) / rate.
sfo_ppm: by how much the receiver's sample clock is fast.
rx_correlation, tx_correlation: of the fading at neighbouring antennas.
iq_gain_db, iq_phase_deg, dc_offset, adc_bits: the receiver's faults.
interference: tones, pulses and gain steps, as in "tone:freq=10.5,level_db=5".
user_power_db, user_cfo, user_delay: how the users of an uplink differ.
seed: the same one gives the same samples.)";

constexpr const char* packet_encoder = R"(Packets to the coded bits of bursts, one bit in each byte.

The first of the four single blocks that do a transmitter's work in mode 0. Its inputs and its
arguments are those of transmitter.)";

constexpr const char* mapper = R"(Bits to differentially encoded carriers.

It follows packet_encoder. There is an output for each transmit antenna, and an item is the carriers
of one OFDM symbol.)";

constexpr const char* reference_inserter = R"(Puts the reference before a burst's codewords.

It follows mapper, with an input and an output for each transmit antenna. The reference is sent
again every config.frame_slots OFDM symbols, unless that is 0.)";

constexpr const char* ofdm_modulator = R"(Carriers to bursts of samples, with preamble and header.

It follows reference_inserter, with an input and an output for each transmit antenna. burst_tag and
pad are those of transmitter.)";

constexpr const char* ofdm_demodulator = R"(Finds bursts in samples, and gives out their carriers.

The first of the three single blocks that do a receiver's work in mode 0, in one pass. It has an
input and an output for each receive antenna. samp_rate is that of receiver.)";

constexpr const char* detector = R"(Carriers to soft bits, by differential detection.

It follows ofdm_demodulator, with an input for each receive antenna. A positive output means 1.)";

constexpr const char* packet_decoder = R"(Soft bits to packets.

It follows detector. Its outputs and length_tag are those of receiver.)";

constexpr const char* burst_timer =
    R"(Gives each burst a tx_time, between a transmitter and a USRP sink.

A USRP keeps its channels aligned only in timed bursts.

config: a link_config.
samp_rate: the rate that the radio really has.
clock: a function that gives the radio's time in seconds.
lead: seconds that the host has to bring a burst to the radio.
gap: the least seconds between two bursts.
burst_tag: as given to the transmitter.
lead_in: seconds of zeros before each burst, in which an amplifier comes on; 4e-4 for a B210.)";

constexpr const char* stream_filler =
    R"(Puts zeros between bursts, for a sink that needs a steady stream.

It follows a transmitter, before a Pluto, a HackRF or a long filter.

config: a link_config.
samp_rate: at which it runs, by the host's clock.
lead: seconds by which it runs ahead; more than the radio's buffer holds.
burst_tag: as given to the transmitter.)";

constexpr const char* link_monitor =
    R"(Received PDUs to streams of SNR, offset, alpha and packet error rate.

Each stream has one float for each PDU on the message port "pdus". With the transmitter's PDUs on
"sent", it also shows a link that is down.

window: the last packets over which the error rate is taken.)";

constexpr const char* uplink_transmitter =
    R"(One user of an uplink: packets in, and samples for each antenna out.

config: a link_config with an uplink's code, such as "stbc-sm:users=4".
user: counted from 0. All users' streams must start together.

The other arguments and the inputs are those of transmitter.)";

constexpr const char* uplink_receiver =
    R"(A base station: samples for each antenna in, and each user's packets out.

PDUs leave on the message ports "pdus0", "pdus1" and so on, and all of them on "pdus". With a
length_tag there is also a byte output for each user. samp_rate is that of receiver.)";

constexpr const char* two_way_link =
    R"(One end of a full-duplex link that delivers packets in order and exactly once.

Samples come in as to a receiver, and go out as from a transmitter. Packets use send() and
receive(), or the message ports "pdus". Nothing is encrypted or authenticated.

config: a link_config, which both ends share.
samp_rate: by which it paces its bursts.
address, peer: this end's and the other's, from 0 to 65535.
mode: "auto" follows the channel; or one of config.modes().
queue_depth: the packets that may wait to be sent, and as many to be read.
timeout: seconds of silence after which the peer counts as gone.
gap: seconds that later blocks add to each burst: a burst_timer's gap and lead_in.
iterations, burst_tag: as of a receiver and a transmitter.)";

} // namespace gr::diffmimo::docstrings
