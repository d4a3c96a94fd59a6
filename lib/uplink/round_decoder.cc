// SPDX-License-Identifier: GPL-3.0-or-later
// An uplink's base station: from the slots of rounds to each user's packets.
#include "modem/ordered_pool.h"
#include "modem/slot_store.h"
#include "uplink/uplink_config.h"
#include "uplink/uplink_detector.h"

namespace gr::diffmimo
{

namespace
{

/// One round: its slots, and what the detector finds of each user.
struct round_job {
    struct finding {
        bool heard = false;
        received_burst burst; ///< with the user's own SNR and frequency offset
        std::vector<float> bits;
    };

    received_burst burst;
    slot_store slots;
    std::vector<finding> users;
};

class round_detector
{
public:
    explicit round_detector(const uplink_config& link)
        : d_link(link), d_detector(link.code, link.settings.rx_antennas, link.carriers(),
                                   link.detection.kind == detector_kind::mmse)
    {
    }

    void add_slot(int slot, const cfloat* const* antennas) { d_detector.add_slot(slot, antennas); }

    void read(round_job& round)
    {
        const user_tracker& tracker = d_detector.tracker();
        const carrier_map& map = d_link.format.map();
        round.users.resize(d_link.users());
        for (int user = 0; user < d_link.users(); ++user) {
            auto& [heard, burst, bits] = round.users[user];
            bits.resize(size_t(d_link.carriers()) * d_link.code.round_bits());
            d_detector.read_bits(user, bits.data());
            heard = tracker.heard(user);
            burst = round.burst;
            burst.noise_variance = tracker.noise_variance();
            burst.snr_db =
                10 * std::log10(std::max(0.01F, tracker.power(user) / burst.noise_variance - 1));
            burst.cfo_spacings +=
                tracker.radians_per_slot(user) / (2 * pi) * map.fft() / map.slot_samples();
        }
    }

    void detect(round_job& round)
    {
        for (int slot = 0; slot < d_link.code.round_slots(); ++slot)
            add_slot(slot, round.slots.at(slot));
        read(round);
    }

private:
    const uplink_config& d_link;
    uplink_detector d_detector;
};

/// Rounds are independent, so other threads detect them. Packets are put together in order, here.
class round_decoder : public packet_reader
{
public:
    round_decoder(const uplink_config& link, reader_options options)
        : packet_reader(std::move(options), link.users()), d_link(link), d_own(link),
          d_codec(link.codec()), d_users(link.users()),
          d_pool(
              threads(),
              [this] {
                  return [own = std::make_shared<round_detector>(d_link)](round_job& round) {
                      own->detect(round);
                  };
              },
              [this](round_job& round) { add_round(round); })
    {
    }

    void begin_burst(const received_burst& burst) override
    {
        round_job& round = d_pool.next();
        round.burst = burst;
        round.slots.shape(d_link.settings.rx_antennas, d_link.carriers());
        d_hands_over = d_pool.has_threads() &&
                       round.slots.bytes(d_link.code.round_slots()) <= most_handed_over;
        d_next_slot = 0;
    }

    cfloat* const* slot_room() override
    {
        return d_slot = d_pool.next().slots.at(d_hands_over ? d_next_slot : 0);
    }

    void take_slot() override
    {
        if (!d_hands_over)
            d_own.add_slot(d_next_slot, d_slot);
        ++d_next_slot;
    }

    void end_burst(bool whole) override
    {
        if (whole && !d_hands_over)
            d_own.read(d_pool.next());
        if (whole)
            d_pool.submit(d_hands_over);
    }

    void end_stream() override
    {
        drain();
        for (open_packet& user : d_users)
            close(user);
    }

    bool busy() const override { return d_pool.busy(); }
    void collect(std::chrono::microseconds patience) override { d_pool.collect(patience); }
    void settle() override { d_pool.settle(); }

    receiver_stats stats(const demodulator_stats& bursts, int user) const override
    {
        const receiver_stats own = d_stats[user].get();
        receiver_stats all{bursts, own};
        all.header_errors += own.header_errors;
        return all;
    }

private:
    struct open_packet {
        std::optional<packet_report> report;
        std::vector<float> soft;
    };

    void add_round(const round_job& round)
    {
        for (int user = 0; user < d_link.users(); ++user) {
            if (round.users[user].heard)
                read_own_header(user, round.users[user]);
            add_bits(d_users[user], round.users[user].bits);
        }
    }

    void read_own_header(int user, const round_job::finding& found)
    {
        std::array<float, header_coded_bits> soft{};
        d_link.for_each_own_header_bit([&](int bit, int place) { soft[bit] += found.bits[place]; });
        const auto header = decode_header(soft, d_header_decoder);
        if (header && header->packet.ladder.mode == 0 &&
            describe_mismatch(*header, d_link.format.scheme()).empty()) {
            close(d_users[user]);
            d_users[user].report = {found.burst, user};
            d_users[user].report->burst.packet = header->packet;
        } else if (!header || header->mode != continues_packet) {
            d_stats[user].update([](receiver_stats& stats) { ++stats.header_errors; });
        }
    }

    void add_bits(open_packet& user, const std::vector<float>& round)
    {
        if (!user.report)
            return;
        for (int k = 0; k < d_link.carriers(); ++k) {
            const float* bits = &round[d_link.first_payload_bit(k)];
            user.soft.insert(user.soft.end(), bits, bits + d_link.payload_bits());
        }
        if (int64_t(user.soft.size()) == d_codec.air_bits(user.report->burst.packet)) {
            user.report->decode(d_codec, user.soft);
            close(user);
        }
    }

    /// A packet that has not been decoded by now is reported as cut.
    void close(open_packet& user)
    {
        if (user.report)
            report(*user.report);
        user.report.reset();
        user.soft.clear();
    }

    const uplink_config& d_link;
    round_detector d_own;
    payload_codec d_codec;
    fec_decoder d_header_decoder;
    std::vector<open_packet> d_users;
    bool d_hands_over = false;
    int d_next_slot = 0;
    cfloat* const* d_slot = nullptr;
    ordered_pool<round_job> d_pool;
};

} // namespace

std::unique_ptr<packet_reader> uplink_config::reader(reader_options options) const
{
    if (detection.kind != detector_kind::mmse && detection.kind != detector_kind::paper)
        refuse("detector ", detection.name,
               " needs pilots or the channel itself, so it runs only in the simulator, without "
               "packets; try mmse");
    return std::make_unique<round_decoder>(*this, std::move(options));
}

} // namespace gr::diffmimo
