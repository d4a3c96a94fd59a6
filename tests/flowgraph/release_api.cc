// A program written against release 0.1.0. It uses every public declaration, and fills the structs
// by position, so it stops compiling or fails if one is removed, renamed or reordered.
#include <gnuradio/diffmimo/burst_timer.h>
#include <gnuradio/diffmimo/channel_model.h>
#include <gnuradio/diffmimo/channel_settings.h>
#include <gnuradio/diffmimo/detector.h>
#include <gnuradio/diffmimo/link_config.h>
#include <gnuradio/diffmimo/link_monitor.h>
#include <gnuradio/diffmimo/mapper.h>
#include <gnuradio/diffmimo/ofdm_demodulator.h>
#include <gnuradio/diffmimo/ofdm_modulator.h>
#include <gnuradio/diffmimo/packet_decoder.h>
#include <gnuradio/diffmimo/packet_encoder.h>
#include <gnuradio/diffmimo/receiver.h>
#include <gnuradio/diffmimo/reference_inserter.h>
#include <gnuradio/diffmimo/simulator.h>
#include <gnuradio/diffmimo/transmitter.h>
#include <gnuradio/diffmimo/uplink_receiver.h>
#include <gnuradio/diffmimo/uplink_transmitter.h>

#include <gtest/gtest.h>

namespace gr::diffmimo::release_0_1
{

template <class... Values>
std::string listed(const Values&... values)
{
    std::ostringstream text;
    ((text << values << ' '), ...);
    return text.str();
}

/// Compiles only if the block is a `Base`, and make() gave its sptr.
template <class Base, class Block>
std::string ports(const std::shared_ptr<Block>& block)
{
    static_assert(std::is_same_v<typename Block::sptr, std::shared_ptr<Block>>);
    const Base& base = *block;
    return listed(base.input_signature()->max_streams(), base.output_signature()->max_streams());
}

TEST(release, settings_keep_their_fields_in_order)
{
    const link_settings link{4, 3, 2, 8, "duc:L=4", "dense", "0.5", "paper", 128, 9, 100, "3/4"};
    const link_config config(link);
    const link_settings& l = config.settings();
    EXPECT_EQ(listed(link.code, l.tx_antennas, l.rx_antennas, l.slots, l.frame_slots, l.basis,
                     l.alpha, l.detector, l.fft, l.cp, l.carriers, l.fec),
              "duc:L=4 4 3 2 8 dense 0.5 paper 128 9 100 3/4 ");
    const channel_settings c{"rayleigh", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
    EXPECT_EQ(listed(c.model, c.snr_db, c.cfo_spacings, c.sfo_ppm, c.seed, c.doppler, c.cfo_drift,
                     c.rx_correlation, c.tx_correlation, c.phase_noise, c.iq_gain_db,
                     c.iq_phase_deg, c.dc_offset, c.adc_bits, c.user_power_db, c.user_cfo,
                     c.user_delay),
              "rayleigh 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 ");
    const measures m{true, false, true, 7, false};
    EXPECT_EQ(listed(m.tracking, m.information, m.packets, m.packet_bytes, m.search), "1 0 1 7 0 ");
}

TEST(release, counters_keep_their_fields_in_order)
{
    const encoder_stats e{1, 2, 3};
    EXPECT_EQ(listed(e.packets_sent, e.packets_dropped, e.packets_refused), "1 2 3 ");
    const receiver_stats r{demodulator_stats{1, 2, 3, "M"}, decoder_stats{4, 5, 6, 7, 8, 9, 10}};
    EXPECT_EQ(listed(r.frames_detected, r.header_errors, r.foreign_frames, r.mismatch, r.packets_ok,
                     r.packets_failed, r.packets_cut, r.payload_bytes, r.mean_snr_db,
                     r.mean_cfo_spacings, r.mean_alpha),
              "1 2 3 M 4 5 6 7 8 9 10 ");
    const tally t{error_count{1, 2, 3, 4, 5}, {6}, {7}, {8}, 9, 10, 11, 12, 13};
    EXPECT_EQ(listed(t.bits.trials, t.bits.errors, t.bits.frames, t.bits.frames_in_error,
                     t.bits.sum_of_squares, t.words.trials, t.packets.trials, t.second_bits.trials,
                     t.tracking_error, t.tracking_noise, t.information, t.alpha,
                     t.search_operations),
              "1 2 3 4 5 6 7 8 9 10 11 12 13 ");
}

TEST(release, a_link_describes_itself)
{
    const std::vector<std::string> names = preset_names();
    const link_config dqpsk(preset(names.at(0)));
    EXPECT_EQ(listed(dqpsk.bits_per_word(), dqpsk.users(), dqpsk.med(), dqpsk.diversity_product()),
              "2 1 2 0.707107 ");
    EXPECT_EQ(link_config().burst_samples(1500), 10080);
    EXPECT_FALSE(simd_target().empty());
    EXPECT_THROW(link_config(link_settings{0}), std::invalid_argument);
}

TEST(release, the_simulator_counts)
{
    simulator plain(link_config(), {"rayleigh", 5});
    tally sum = plain.run(0, 1);
    sum += simulator(link_config(), {"rayleigh", 5}, measures{}).run(1, 1);
    EXPECT_EQ(sum.bits.trials, 2 * plain.bits_per_batch());
    const interval range = confidence_interval(sum.bits);
    EXPECT_LT(range.low, confidence_interval(sum.bits, 2.0).high);
    EXPECT_TRUE(plain.narrowband());
    EXPECT_GT(plain.work_per_batch(), 0);
    plain.cancel();
}

TEST(release, blocks_are_made_with_and_without_their_optional_arguments)
{
    const link_config link(link_settings{2, 3});
    const auto clock = [] { return 0.0; };
    EXPECT_EQ(ports<block>(packet_encoder::make(link, "len", 8)), "1 1 ");
    EXPECT_EQ(ports<block>(mapper::make(link)), "1 2 ");
    EXPECT_EQ(ports<block>(reference_inserter::make(link)), "2 2 ");
    EXPECT_EQ(ports<block>(ofdm_modulator::make(link)), "2 2 ");
    EXPECT_EQ(ports<block>(ofdm_modulator::make(link, "burst", 0)), "2 2 ");
    EXPECT_EQ(ports<block>(burst_timer::make(link, 1e6, clock, 0.1, 1e-4, "burst")), "2 2 ");
    EXPECT_EQ(ports<block>(channel_model::make(link, channel_settings{})), "2 3 ");
    EXPECT_EQ(ports<block>(ofdm_demodulator::make(link)), "3 3 ");
    EXPECT_EQ(ports<block>(detector::make(link)), "3 1 ");
    EXPECT_EQ(ports<block>(packet_decoder::make(link, "len")), "1 1 ");
    EXPECT_EQ(ports<block>(link_monitor::make(10)), ports<block>(link_monitor::make()));
    EXPECT_EQ(ports<hier_block2>(transmitter::make(link, "len", 8, "burst", 0)), "1 2 ");
    EXPECT_EQ(ports<hier_block2>(receiver::make(link, "len")), "3 1 ");

    const std::vector<uint8_t> payload{1, 2, 3};
    EXPECT_TRUE(packet_encoder::make(link)->send(payload));
    EXPECT_TRUE(transmitter::make(link)->send(payload));
    EXPECT_EQ(packet_encoder::make(link)->stats().packets_sent, 0U);
    EXPECT_EQ(transmitter::make(link)->stats().packets_sent, 0U);
    EXPECT_EQ(ofdm_demodulator::make(link)->stats().frames_detected, 0U);
    EXPECT_EQ(packet_decoder::make(link)->stats().packets_ok, 0U);
    EXPECT_EQ(receiver::make(link)->stats().packets_ok, 0U);
    const auto timer = burst_timer::make(link, 1e6, clock);
    EXPECT_EQ(listed(timer->bursts(), timer->end_time()), "0 0 ");
    detector::make(link)->set_alpha("static");
    receiver::make(link)->set_alpha("0.5");
    const auto air = channel_model::make(link, {"rayleigh"});
    air->set_doppler(0.01);
    air->set_cfo_spacings(1.5);
    channel_model::make(link)->set_snr_db(10);

    const link_config uplink(link_settings{2, 8, 1, 0, "mu-alamouti:users=3"});
    EXPECT_EQ(ports<hier_block2>(uplink_transmitter::make(uplink, 2, "len", 8)), "1 2 ");
    EXPECT_EQ(ports<hier_block2>(uplink_receiver::make(uplink, "len")), "8 3 ");
    EXPECT_TRUE(uplink_transmitter::make(uplink, 0)->send(payload));
    EXPECT_EQ(uplink_transmitter::make(uplink, 0)->stats().packets_sent, 0U);
    EXPECT_EQ(uplink_receiver::make(uplink)->stats(2).packets_ok, 0U);
}

} // namespace gr::diffmimo::release_0_1
