// SPDX-License-Identifier: GPL-3.0-or-later
// An uplink's base station: from the slots of rounds to each user's packets.
#include "ofdm/antenna_arrays.h"
#include "uplink/uplink_config.h"
#include "uplink/uplink_detector.h"

namespace gr::diffmimo
{

namespace
{

class round_decoder : public packet_reader
{
public:
    round_decoder(const uplink_config& link, reader_options options)
        : packet_reader(std::move(options), link.users()), d_link(link),
          d_detector(link.code, link.settings.rx_antennas, link.carriers(),
                     link.detection.kind == detector_kind::mmse),
          d_codec(link.codec()), d_slot(link.settings.rx_antennas, link.carriers()),
          d_round(size_t(link.carriers()) * link.code.round_bits()), d_users(link.users())
    {
    }

    void begin_burst(const received_burst& burst) override
    {
        d_burst = burst;
        d_next_slot = 0;
    }

    cfloat* const* slot_room() override { return d_slot.at(); }
    void take_slot() override { d_detector.add_slot(d_next_slot++, d_slot.at()); }

    void end_burst(bool whole) override
    {
        for (int user = 0; user < d_link.users() && whole; ++user) {
            d_detector.read_bits(user, d_round.data());
            if (d_detector.tracker().heard(user))
                read_own_header(user);
            add_round(d_users[user]);
        }
    }

    void end_stream() override
    {
        for (open_packet& user : d_users)
            close(user);
    }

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

    void read_own_header(int user)
    {
        std::array<float, header_coded_bits> soft{};
        d_link.for_each_own_header_bit([&](int bit, int place) { soft[bit] += d_round[place]; });
        const auto header = decode_header(soft, d_header_decoder);
        if (header && describe_mismatch(*header, d_link.format.scheme()).empty()) {
            close(d_users[user]);
            d_users[user].report = {as_heard_from(user, header->packet), user};
        } else if (!header || header->mode != continues_packet) {
            d_stats[user].update([](receiver_stats& stats) { ++stats.header_errors; });
        }
    }

    /// The round, with the user's own SNR and frequency offset.
    received_burst as_heard_from(int user, const packet_info& packet) const
    {
        const user_tracker& tracker = d_detector.tracker();
        const carrier_map& map = d_link.format.map();
        received_burst heard = d_burst;
        heard.packet = packet;
        heard.noise_variance = tracker.noise_variance();
        heard.snr_db =
            10 * std::log10(std::max(0.01F, tracker.power(user) / heard.noise_variance - 1));
        heard.cfo_spacings +=
            tracker.radians_per_slot(user) / (2 * pi) * map.fft() / map.slot_samples();
        return heard;
    }

    void add_round(open_packet& user)
    {
        if (!user.report)
            return;
        for (int k = 0; k < d_link.carriers(); ++k) {
            const float* bits = &d_round[d_link.first_payload_bit(k)];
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
    uplink_detector d_detector;
    payload_codec d_codec;
    fec_decoder d_header_decoder;
    antenna_arrays d_slot;
    std::vector<float> d_round;
    std::vector<open_packet> d_users;
    received_burst d_burst;
    int d_next_slot = 0;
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
