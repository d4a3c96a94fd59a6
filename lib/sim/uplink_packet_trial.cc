// SPDX-License-Identifier: GPL-3.0-or-later
// One packet from each user through the whole uplink, to a base station that is told nothing.
#include "channel/air_channel.h"
#include "ofdm/demodulator.h"
#include "sim/plan.h"
#include "uplink/uplink_round.h"

namespace gr::diffmimo
{

namespace
{

class uplink_packet_trial : public trial
{
public:
    explicit uplink_packet_trial(const simulation_plan& plan)
        : d_plan(plan), d_link(plan.link()), d_shape(plan.channel.shape), d_codec(d_link.codec()),
          d_round_samples(int(d_link.format.samples(whole_round))),
          d_air(plan.channel, d_link.format), d_reader(d_link), d_sent(d_shape.tx, d_round_samples),
          d_heard(d_shape.rx, 2 * air_channel::most_samples), d_slot(d_shape.rx, d_link.carriers()),
          d_users(d_link.users())
    {
        for (int user = 0; user < d_link.users(); ++user)
            d_senders.push_back(std::make_unique<round_sender>(d_link, user));
    }

    void run(uint64_t batch, tally& sums) override
    {
        random_source random(d_plan.channel.settings.seed, batch, purpose::data);
        const packet_info packet{d_plan.wanted.packet_bytes, d_link.fec,
                                 int(batch % sequence_numbers)};
        for (traffic& user : d_users) {
            user = {std::vector<uint8_t>(packet.payload_bytes),
                    std::vector<uint8_t>(d_codec.air_bits(packet)),
                    {},
                    false};
            std::generate(user.payload.begin(), user.payload.end(),
                          [&] { return uint8_t(256 * random.uniform()); });
            d_codec.encode(packet, user.payload.data(), user.bits.data());
        }
        d_air.restart(batch);
        d_demodulator.emplace(d_link.format, d_shape.rx);
        pass(false, int((3 + random.uniform()) * d_shape.slot_samples));
        for (int64_t round = 0; round < d_link.format.words(packet); ++round) {
            for (size_t user = 0; user < d_users.size(); ++user)
                d_senders[user]->write(packet, round == 0,
                                       &d_users[user].bits[round * d_link.width()],
                                       d_sent.at() + user * d_link.book.tx_antennas());
            pass(true, d_round_samples);
        }
        pass(false, d_air.flush_samples() + d_demodulator->flush_samples());
        judge(packet, sums);
    }

private:
    struct traffic {
        std::vector<uint8_t> payload;
        std::vector<uint8_t> bits;
        std::vector<float> soft;
        bool announced = false;
    };

    void pass(bool signal, int count)
    {
        using event = demodulator::event;
        for (int done = 0; done < count; done += air_channel::most_samples) {
            d_plan.check_in();
            const int heard = d_air.write(signal ? d_sent.at(done) : nullptr,
                                          std::min(count - done, air_channel::most_samples));
            d_air.read(d_heard.at());
            d_demodulator->write(d_heard.at(), heard);
            for (event next; (next = d_demodulator->next()) != event::starved;) {
                if (next == event::burst)
                    d_reader.restart();
                else if (next == event::slot)
                    read_slot();
            }
        }
    }

    void read_slot()
    {
        d_demodulator->read_slot(d_slot.at());
        if (!d_reader.add_slot(d_slot.at()))
            return;
        for (size_t index = 0; index < d_users.size(); ++index) {
            traffic& user = d_users[index];
            user.soft.resize(user.soft.size() + d_link.width());
            const auto found =
                d_reader.read(int(index), &user.soft[user.soft.size() - d_link.width()]);
            user.announced = user.announced || found.opens;
        }
    }

    /// The users share a draw of the fading, so they are one frame.
    void judge(const packet_info& packet, tally& sums)
    {
        uint64_t lost = 0;
        uint64_t bits = 0;
        uint64_t bit_errors = 0;
        for (const traffic& user : d_users) {
            const bool found = user.announced && user.soft.size() == user.bits.size();
            const uint8_t* payload = found ? d_codec.decode(packet, user.soft.data()) : nullptr;
            lost +=
                payload != nullptr && std::equal(user.payload.begin(), user.payload.end(), payload)
                    ? 0
                    : 1;
            for (size_t bit = 0; bit < user.bits.size() && found; ++bit, ++bits)
                bit_errors += (user.soft[bit] > 0 ? 1U : 0U) ^ user.bits[bit];
        }
        add_frame(sums.packets, d_users.size(), lost);
        if (bits > 0)
            add_frame(sums.bits, bits, bit_errors);
    }

    const simulation_plan& d_plan;
    const scheme& d_link;
    channel_shape d_shape;
    payload_codec d_codec;
    int d_round_samples;
    std::vector<std::unique_ptr<round_sender>> d_senders;
    air_channel d_air;
    std::optional<demodulator> d_demodulator;
    round_reader d_reader;
    antenna_arrays d_sent;
    antenna_arrays d_heard;
    antenna_arrays d_slot;
    std::vector<traffic> d_users;
};

} // namespace

std::unique_ptr<trial> make_uplink_packet_trial(const simulation_plan& plan)
{
    return std::make_unique<uplink_packet_trial>(plan);
}

} // namespace gr::diffmimo
