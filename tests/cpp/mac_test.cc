// SPDX-License-Identifier: GPL-3.0-or-later
// The link layer over a model of the air that loses bursts as a test wishes, and then over the
// modem.
#include "link/scheme.h"
#include "mac/simulated_link.h"

#include <gtest/gtest.h>

#include <cstring>
#include <map>
#include <random>

namespace gr::diffmimo::mac
{
namespace
{

const link_plan& two_by_two()
{
    static const link_config config;
    return plan_of(config);
}

/// Packet `index` of a stream, whose lengths run through 4 to `longest`.
bytes nth_packet(uint32_t index, int longest)
{
    bytes payload(4 + index * 7919 % (longest - 3), uint8_t(index * 31));
    std::memcpy(payload.data(), &index, sizeof(index));
    return payload;
}

/// Two stations, each with a stream to send. Whatever either receives must be next in order.
class model_link
{
public:
    struct end {
        std::optional<station> mac;
        uint32_t to_send = 0;
        uint32_t sent = 0;
        uint32_t received = 0;
        int longest = 1500;
        bool reads = true;
        bool may_rewind = false; ///< the next packet may be an earlier one, after a restart
        uint64_t bursts = 0;
    };
    struct passage {
        int from;
        int mode;
        bytes payload;
        double seconds;
        std::vector<double> delays{0.002}; ///< one for each copy that arrives
    };

    explicit model_link(const two_way_settings& chosen = {}) : settings(chosen)
    {
        // The first one's burst numbers soon wrap.
        start(0, 0xffffff00);
        start(1, 77);
    }

    void start(int side, uint32_t session)
    {
        settings.address = side + 1;
        settings.peer = 2 - side;
        ends[side].mac.emplace(two_by_two(), settings, session);
    }

    two_way_stats stats(int side) const { return ends[side].mac->stats(now); }

    bool done() const
    {
        return std::all_of(ends.begin(), ends.end(), [&](const end& one) {
            return one.sent == one.to_send && one.mac->stats(now).packets_pending == 0;
        });
    }

    void run_for(double seconds)
    {
        for (const double until = now + seconds; now < until;) {
            for (int side = 0; side < 2; ++side)
                serve(side);
            const double arrival = d_arrivals.empty() ? until : d_arrivals.begin()->first;
            now = std::max(now, std::min({until, arrival, ends[0].mac->next_burst_time(),
                                          ends[1].mac->next_burst_time()}));
            if (!d_arrivals.empty() && arrival <= now) {
                const passage heard = d_arrivals.extract(d_arrivals.begin()).mapped();
                ends[1 - heard.from].mac->hear(heard.payload.data(), heard.payload.size(),
                                               heard.mode, snr_db, now);
            }
        }
    }

    bool finishes_within(double seconds)
    {
        for (const double until = now + seconds; now < until && !done();)
            run_for(0.1);
        return done() && ends[0].received == ends[1].to_send && ends[1].received == ends[0].to_send;
    }

    /// The payload bytes a second that arrive at the second station.
    double rate_over(double seconds)
    {
        const uint64_t before = stats(1).bytes_received;
        run_for(seconds);
        return double(stats(1).bytes_received - before) / seconds;
    }

    bool happens(double chance) { return double(random()) < chance * double(std::mt19937::max()); }

    /// Loses bursts as a channel would in which a mode needs 2 dB for each bit on a carrier.
    void fade(passage& burst)
    {
        const double needed_db =
            2 * two_by_two().payload_bits_per_carrier(two_by_two().modes[burst.mode]) - 3;
        if (happens(1 / (1 + std::exp(snr_db - needed_db))))
            burst.delays.clear();
    }

    two_way_settings settings;
    std::array<end, 2> ends;
    std::function<void(passage&)> air = [](passage&) {};
    std::mt19937 random{1}; // NOLINT: the test is to be repeatable
    double snr_db = 30;
    double now = 0;

private:
    void serve(int side)
    {
        end& one = ends[side];
        for (; one.sent < one.to_send && one.mac->has_room(); ++one.sent)
            one.mac->send(nth_packet(one.sent, one.longest));
        while (const auto packet = one.reads ? one.mac->receive() : std::nullopt) {
            uint32_t index = 0;
            std::memcpy(&index, packet->data(), sizeof(index));
            if (std::exchange(one.may_rewind, false))
                one.received = std::min(one.received, index);
            if (*packet != nth_packet(one.received++, ends[1 - side].longest))
                throw std::runtime_error(concat("packet ", one.received - 1, " is wrong"));
        }
        if (const auto burst = one.mac->transmit(now)) {
            ++one.bursts;
            passage sent{side, burst->packet.ladder.mode, burst->payload,
                         double(two_by_two().samples(burst->packet)) / settings.samp_rate};
            air(sent);
            for (const double delay : sent.delays)
                d_arrivals.emplace(now + sent.seconds + delay, sent);
        }
    }

    std::multimap<double, passage> d_arrivals;
};

TEST(link_frame, is_as_the_manual_has_it)
{
    const frame sent{0x0102,
                     0x0304,
                     0x05060708,
                     0x090a0b0c,
                     0x0d0e0f10,
                     true,
                     {0x11121314, 0x1516, {false, true, true}, -3.5},
                     {{0x1718, {'1', '2', '3', '4', '5', '6', '7', '8', '9'}}}};
    const bytes out = sent.write();
    const bytes header{0xda, 1,  1,  2,  3,  4,  5,  6,    7, 8, 9, 10,   11, 12, 13, 14, 15,
                       16,   17, 18, 19, 20, 21, 22, 0xf9, 1, 1, 1, 0x60, 23, 24, 0,  9};
    ASSERT_EQ(out.size(), header.size() + 4 + 9 + 4);
    EXPECT_TRUE(std::equal(header.begin(), header.end(), out.begin()));
    // CRC-32's published check value.
    EXPECT_EQ(bytes(out.end() - 4, out.end()), (bytes{0xcb, 0xf4, 0x39, 0x26}));
}

TEST(link_frame, loses_only_the_packet_that_is_damaged)
{
    frame sent;
    sent.source_session = 1;
    sent.packets = {{0, bytes(10, 1)}, {1, bytes(20, 2)}, {2, bytes(30, 3)}};
    const bytes whole = sent.write();
    const size_t header = whole.size() - 60 - 12;
    for (size_t place = 0; place < whole.size(); ++place) {
        bytes damaged = whole;
        damaged[place] ^= 4;
        const auto heard = frame::read(damaged.data(), damaged.size());
        ASSERT_EQ(heard.has_value(), place >= header) << place;
        EXPECT_TRUE(!heard || (heard->packets.size() == 2 && heard->damaged_packets == 1));
        EXPECT_FALSE(frame::read(whole.data(), place));
    }
}

TEST(arq, delivers_what_was_sent_through_drops_repeats_delays_and_damage)
{
    for (uint32_t seed = 0; seed < 3; ++seed) {
        two_way_settings settings;
        settings.queue_depth = std::array{200, 3, 64}[seed];
        model_link link(settings);
        link.random.seed(seed);
        for (model_link::end& one : link.ends) {
            one.to_send = seed == 0 ? 70000 : 2000; // past the last sequence number
            one.longest = seed == 0 ? 12 : 300;
        }
        link.air = [&](model_link::passage& burst) {
            if (link.happens(0.15))
                burst.delays[0] += 1e-3 * double(link.random() % 100);
            if (link.happens(0.15))
                burst.delays.push_back(1e-3 * double(link.random() % 5000));
            while (link.happens(0.3))
                burst.payload[link.random() % burst.payload.size()] ^= 1 + link.random() % 255;
            if (link.happens(0.2))
                burst.delays.clear();
        };
        EXPECT_TRUE(link.finishes_within(600)) << seed;
        EXPECT_GT(link.stats(0).packets_salvaged, 0U);
        EXPECT_GT(link.stats(0).bursts_ignored, 0U);
        EXPECT_EQ(link.stats(0).peer_restarts, 0U);
    }
}

TEST(arq, repeats_nothing_that_arrives_however_slow_the_answer)
{
    model_link link;
    link.ends[0].to_send = 1000;
    link.air = [](model_link::passage& burst) { burst.delays = {0.7}; };
    EXPECT_TRUE(link.finishes_within(60));
    EXPECT_EQ(link.stats(0).packets_repeated, 0U);
}

TEST(arq, survives_the_loss_of_any_two_opening_bursts)
{
    for (int first = 0; first < 12; ++first) {
        for (int second = first; second < 12; ++second) {
            model_link link;
            link.ends[0].to_send = 8;
            link.ends[1].to_send = second % 2 * 8;
            link.air = [&](model_link::passage& burst) {
                const auto number = int(2 * (link.ends[burst.from].bursts - 1) + burst.from);
                if (number == first || number == second)
                    burst.delays.clear();
            };
            EXPECT_TRUE(link.finishes_within(2)) << first << " " << second;
        }
    }
}

TEST(arq, picks_up_a_peer_that_restarts_and_ignores_its_earlier_run)
{
    model_link link;
    link.ends[0].to_send = link.ends[1].to_send = 2000;
    link.air = [](model_link::passage& burst) { burst.delays.push_back(0.3); };
    link.run_for(0.5);
    ASSERT_GT(link.ends[1].received, 100U);
    // Its stream begins again. It may get packets again whose acknowledgement was under way.
    link.start(1, 78);
    link.ends[1].sent = 0;
    link.ends[1].may_rewind = true;
    link.ends[0].reads = false;
    link.ends[1].to_send = 0;
    link.run_for(0.4);
    while (link.ends[0].mac->receive()) {
    }
    link.ends[0].received = 0;
    link.ends[0].reads = true;
    link.ends[1].to_send = 2000;
    EXPECT_TRUE(link.finishes_within(20));
    EXPECT_EQ(link.stats(0).peer_restarts, 1U);
}

TEST(arq, ignores_other_links_and_its_own_echo)
{
    two_way_settings settings;
    station one(two_by_two(), settings, 5);
    const bytes echo = one.transmit(0)->payload;
    one.hear(echo.data(), echo.size(), 1, 30, 0);
    frame other{0, 9, 6, 5, 1, true, {}, {{0, {1}}}};
    for (int turn = 0; turn < 2; ++turn, std::swap(other.source, other.destination))
        one.hear(other.write().data(), other.write().size(), 1, 30, 0);
    EXPECT_EQ(one.stats(0).bursts_ignored, 3U);
    EXPECT_FALSE(one.stats(0).connected || one.has_packet());
    other.destination = 0;
    one.hear(other.write().data(), other.write().size(), 1, 30, 0);
    EXPECT_EQ(one.receive(), bytes{1});
}

TEST(arq, holds_the_sender_back_while_nothing_is_read)
{
    model_link link;
    link.ends[0].to_send = 2000;
    link.ends[1].reads = false;
    link.run_for(30);
    EXPECT_EQ(link.ends[0].sent, 2U * link.settings.queue_depth + window_packets);
    EXPECT_FALSE(link.ends[0].mac->send({1}));
    EXPECT_EQ(link.stats(0).packets_dropped, 1U);
    EXPECT_EQ(link.stats(0).packets_repeated, 0U);
    EXPECT_EQ(link.stats(0).stalled_seconds, 0);
    link.ends[1].reads = true;
    EXPECT_TRUE(link.finishes_within(5));
}

/// The gaps between these pulses are shorter than any burst in the sturdiest mode.
TEST(arq, finds_the_gaps_between_periodic_pulses)
{
    for (const double period : {5e-3, 6e-3, 7.3e-3}) {
        model_link link;
        link.ends[0].to_send = 300;
        link.air = [&](model_link::passage& burst) {
            if (std::fmod(link.now, period) + burst.seconds > 4e-3)
                burst.delays.clear();
        };
        EXPECT_TRUE(link.finishes_within(20)) << period;
    }
}

TEST(rate_control, falls_to_the_sturdiest_mode_on_a_dead_channel_and_comes_back)
{
    model_link link;
    link.ends[0].to_send = 5000;
    link.run_for(0.5);
    EXPECT_EQ(link.stats(0).mode, 11);
    link.air = [](model_link::passage& burst) { burst.delays.clear(); };
    link.run_for(2);
    EXPECT_EQ(link.stats(0).mode, 1);
    EXPECT_TRUE(link.stats(0).connected);
    link.run_for(link.settings.timeout);
    EXPECT_FALSE(link.stats(0).connected || link.stats(1).connected);
    EXPECT_GT(link.stats(0).stalled_seconds, link.settings.timeout);
    link.air = [](model_link::passage&) {};
    link.run_for(1.5);
    EXPECT_EQ(link.stats(0).mode, 11);
    EXPECT_TRUE(link.finishes_within(20));
}

TEST(rate_control, follows_a_fall_of_20_db_in_a_second_and_the_rise)
{
    model_link link;
    link.ends[0].to_send = 1000000;
    link.snr_db = 25;
    link.air = [&](model_link::passage& burst) { link.fade(burst); };
    const double before = link.rate_over(1);
    for (int tenth = 0; tenth < 20; ++tenth) {
        link.snr_db += tenth < 10 ? -2 : 2;
        link.run_for(0.1);
        // Near 5 dB a burst takes 20 ms, so this allows for a few losses in a row and no more.
        EXPECT_LT(link.stats(0).stalled_seconds, 0.2) << link.snr_db;
    }
    EXPECT_GT(link.rate_over(0.5), 0.9 * before);
}

TEST(rate_control, comes_near_the_best_fixed_mode_where_the_snr_misleads)
{
    using passage = model_link::passage;
    struct scene {
        const char* name;
        double snr_db;
        int best_mode;
        std::function<bool(model_link&, const passage&)> loses;
    };
    const std::vector<scene> scenes{
        {"rank 1", 30, 3,
         [](model_link&, const passage& burst) { return burst.mode > 3 || burst.mode == 0; }},
        {"rank 1, with mode 0 faster than the rungs that work", 30, 0,
         [](model_link&, const passage& burst) { return burst.mode > 3; }},
        {"mode 0 alone", 30, 0, [](model_link&, const passage& burst) { return burst.mode > 0; }},
        {"error floor", 30, 7, [](model_link&, const passage& burst) { return burst.mode > 7; }},
        {"collisions", 30, 11, [](model_link& link, const passage&) { return link.happens(0.3); }},
        {"better than it seems", 8, 8,
         [](model_link&, const passage& burst) { return burst.mode > 8; }}};
    for (const scene& one : scenes) {
        const auto rate_in = [&](std::optional<int> mode) {
            two_way_settings settings;
            settings.mode = mode;
            model_link link(settings);
            link.snr_db = one.snr_db;
            link.ends[0].to_send = 1000000;
            link.air = [&](passage& burst) { burst.delays.resize(one.loses(link, burst) ? 0 : 1); };
            return link.rate_over(6);
        };
        EXPECT_GT(rate_in(std::nullopt), 0.85 * rate_in(one.best_mode)) << one.name;
    }
}

TEST(rate_control, shortens_its_bursts_when_long_ones_fail)
{
    model_link link;
    link.ends[0].to_send = 1000000;
    link.air = [](model_link::passage& burst) {
        burst.delays.resize(burst.payload.size() > 2000 ? 0 : 1);
    };
    const double alone = 1500e6 / double(two_by_two().samples(two_by_two().packet(1500, 0, 11)));
    EXPECT_GT(link.rate_over(4), 0.75 * alone);
}

TEST(rate_control, keeps_to_modes_of_one_pass_while_the_peer_is_behind)
{
    model_link link;
    link.ends[0].to_send = 1000000;
    link.snr_db = 25;
    for (const bool is_behind : {false, true, false}) {
        link.ends[1].mac->set_behind(is_behind);
        link.run_for(0.3);
        EXPECT_EQ(link.stats(0).mode, is_behind ? 8 : 11);
    }
}

TEST(rate_control, never_stalls_in_ten_minutes_of_wandering_snr)
{
    two_way_settings settings;
    settings.samp_rate = 5e4;
    model_link link(settings);
    link.ends[0].to_send = link.ends[1].to_send = 1000000;
    link.air = [&](model_link::passage& burst) { link.fade(burst); };
    for (int second = 0; second < 600; ++second) {
        link.snr_db = 15 - 15 * std::cos(second / 12.0);
        link.run_for(1);
        for (int side = 0; side < 2; ++side) {
            ASSERT_LT(link.stats(side).stalled_seconds, settings.timeout) << second;
            ASSERT_LE(link.stats(side).packets_pending, window_packets + settings.queue_depth);
        }
    }
    // More than mode 4 could carry if it lost nothing.
    EXPECT_GT(double(link.stats(0).bytes_received), 600 * settings.samp_rate * 2 * 0.65 / 8);
}

TEST(simulated_link, carries_packets_both_ways_over_the_modem)
{
    channel_settings channel;
    channel.model = "multipath:taps=10";
    channel.snr_db = 12;
    simulated_link link(two_by_two(), {}, channel, default_iterations);
    constexpr uint32_t packets = 20;
    for (uint32_t index = 0; index < packets; ++index) {
        link.near.send(nth_packet(index, 200));
        link.far.send(nth_packet(index, 100));
    }
    while (link.now() < 1 && link.near.stats(link.now()).packets_pending +
                                     link.far.stats(link.now()).packets_pending >
                                 0)
        link.step();
    for (uint32_t index = 0; index < packets; ++index) {
        EXPECT_EQ(link.far.receive(), nth_packet(index, 200));
        EXPECT_EQ(link.near.receive(), nth_packet(index, 100));
    }
}

} // namespace
} // namespace gr::diffmimo::mac
