// SPDX-License-Identifier: GPL-3.0-or-later
// One round of random bits from all users on every carrier, with ideal timing.
#include "sim/slot_channel.h"
#include "uplink/uplink_config.h"
#include "uplink/uplink_detector.h"
#include "uplink/uplink_encoder.h"

namespace gr::diffmimo
{

namespace
{

class uplink_trial : public trial
{
public:
    explicit uplink_trial(const simulation_plan& plan)
        : d_plan(plan), d_code(uplink_of(plan.config).code), d_lanes(plan.lanes),
          d_channel(plan.channel.model->narrowband()
                        ? make_flat_channel(plan)
                        : make_ofdm_channel(plan, plan.coherent.has_value())),
          d_detector(d_code, plan.channel.shape.rx, d_lanes,
                     plan.link().detection.kind == detector_kind::mmse),
          d_bits(d_code.users, std::vector<uint8_t>(size_t(d_lanes) * d_code.round_bits())),
          d_random((d_bits[0].size() + 31) / 32), d_soft(d_bits[0].size()),
          d_sent(d_code.first_slots()), d_received(plan.channel.shape.rx, d_lanes),
          d_errors(d_lanes)
    {
        for (int user = 0; user < d_code.users; ++user)
            d_encoders.emplace_back(d_code, user, d_lanes);
    }

    void run(uint64_t batch, tally& sums) override
    {
        d_channel->restart(batch);
        d_doubt = random_source(d_plan.channel.settings.seed, batch, purpose::knowledge);
        random_source data(d_plan.channel.settings.seed, batch, purpose::data);
        draw_bits(data);
        for (int slot = 0; slot < d_code.round_slots(); ++slot) {
            d_plan.check_in();
            for (int user = 0; user < d_code.users; ++user)
                std::copy_n(d_encoders[user].slot(slot, d_bits[user].data()), d_code.antennas,
                            &d_sent[user * d_code.antennas]);
            d_channel->pass(d_sent.data(), d_received.at());
            d_detector.add_slot(slot, d_received.at(), knowledge(slot));
        }
        std::fill(d_errors.begin(), d_errors.end(), errors());
        for (int user = 0; user < d_code.users; ++user)
            count_errors(user);
        count_frames(sums);
    }

private:
    struct errors {
        uint64_t first_bits = 0;
        uint64_t second_bits = 0;
        uint64_t words = 0;
    };

    void draw_bits(random_source& data)
    {
        for (std::vector<uint8_t>& bits : d_bits) {
            data.integers(d_random.data(), d_random.size());
            for (size_t bit = 0; bit < bits.size(); ++bit)
                bits[bit] = uint8_t((d_random[bit / 32] >> (bit % 32)) & 1);
            for (size_t first = 0; first < bits.size() && d_plan.pilots();
                 first += d_code.block_bits())
                std::fill_n(&bits[first], d_code.first_bits(), 0);
        }
    }

    /// The truth in a second sub-block, with an error that is drawn afresh for each.
    const lane_matrix* knowledge(int slot)
    {
        const int place = (slot - d_code.reference_slots()) % d_code.block_slots();
        if (!d_plan.coherent || place < d_code.first_slots())
            return nullptr;
        return &d_knowledge.of(d_channel->truth(), d_plan, place == d_code.first_slots(), d_doubt);
    }

    void count_errors(int user)
    {
        d_detector.read_bits(user, d_soft.data());
        size_t bit = 0;
        const auto wrong_among = [&](int count) {
            unsigned wrong = 0;
            for (; count-- > 0; ++bit)
                wrong += (d_soft[bit] > 0 ? 1U : 0U) ^ d_bits[user][bit];
            return wrong;
        };
        for (errors& lane : d_errors) {
            for (int block = 0; block < d_code.blocks; ++block) {
                lane.first_bits += wrong_among(d_code.first_bits());
                for (int word = 0; word < d_code.second_words(); ++word) {
                    const unsigned wrong = wrong_among(d_code.second.bits());
                    lane.second_bits += wrong;
                    lane.words += wrong > 0 ? 1 : 0;
                }
            }
        }
    }

    void count_frames(tally& sums) const
    {
        const int together = d_plan.lanes_in_frame();
        const auto blocks = uint64_t(d_code.blocks) * d_code.users * together;
        const uint64_t words = blocks * d_code.second_words();
        const uint64_t first_share = d_plan.pilots() ? 0 : 1;
        for (int first = 0; first < d_lanes; first += together) {
            errors total;
            for (int lane = first; lane < first + together; ++lane) {
                total.first_bits += d_errors[lane].first_bits;
                total.second_bits += d_errors[lane].second_bits;
                total.words += d_errors[lane].words;
            }
            add_frame(sums.words, words, total.words);
            add_frame(sums.second_bits, words * d_code.second.bits(), total.second_bits);
            add_frame(sums.bits,
                      words * d_code.second.bits() + first_share * blocks * d_code.first_bits(),
                      total.second_bits + first_share * total.first_bits);
        }
    }

    const simulation_plan& d_plan;
    const uplink_code& d_code;
    int d_lanes;
    std::unique_ptr<slot_channel> d_channel;
    std::vector<uplink_encoder> d_encoders;
    uplink_detector d_detector;
    channel_knowledge d_knowledge;
    random_source d_doubt;
    std::vector<std::vector<uint8_t>> d_bits;
    std::vector<uint32_t> d_random;
    std::vector<float> d_soft;
    std::vector<const cfloat*> d_sent;
    antenna_arrays d_received;
    std::vector<errors> d_errors;
};

} // namespace

std::unique_ptr<trial> make_uplink_trial(const simulation_plan& plan)
{
    return std::make_unique<uplink_trial>(plan);
}

} // namespace gr::diffmimo
