// SPDX-License-Identifier: GPL-3.0-or-later
// One packet from each user through the whole link, to a receiver that is told nothing.
#include "channel/air_channel.h"
#include "sim/plan.h"

namespace gr::diffmimo
{

namespace
{

class packet_trial : public trial
{
public:
    explicit packet_trial(const simulation_plan& plan)
        : d_plan(plan), d_link(plan.link()), d_shape(plan.channel.shape),
          d_air(plan.channel, d_link.format),
          d_reader(d_link.reader({[this](const packet_report& report) { judge(report); }, false,
                                  true, plan.wanted.iterations})),
          d_heard(d_shape.rx, 2 * air_channel::most_samples),
          d_payloads(d_link.users(), std::vector<uint8_t>(plan.wanted.packet_bytes))
    {
        for (int user = 0; user < d_link.users(); ++user)
            d_senders.push_back(d_link.sender(user, 0));
    }

    /// The users of an uplink share a draw of the fading, so they are one frame.
    void run(uint64_t batch, tally& sums) override
    {
        random_source random(d_plan.channel.settings.seed, batch, purpose::data);
        for (size_t user = 0; user < d_senders.size(); ++user) {
            for (uint8_t& byte : d_payloads[user])
                byte = uint8_t(256 * random.uniform());
            d_senders[user]->start(d_link.packet(d_plan.wanted.packet_bytes,
                                                 int(batch % sequence_numbers), d_plan.wanted.mode),
                                   d_payloads[user].data());
        }
        d_found = {};
        d_air.restart(batch);
        demodulator front(d_link.format, d_shape.rx, *d_reader);
        pass(false, int((3 + random.uniform()) * d_shape.slot_samples), front);
        d_air.mark_burst();
        for (int samples = 0; (samples = d_senders[0]->next().samples) > 0;) {
            if (d_room < samples)
                d_sent = antenna_arrays(d_shape.tx, d_room = samples);
            for (size_t user = 0; user < d_senders.size(); ++user)
                d_senders[user]->write(d_sent.at() + user * d_link.settings.tx_antennas);
            pass(true, samples, front);
        }
        pass(false, d_air.flush_samples() + front.flush_samples(), front);
        front.finish();

        add_frame(sums.packets, d_senders.size(), d_senders.size() - d_found.packets);
        sums.passes += double(d_found.passes);
        if (d_found.bits > 0)
            add_frame(sums.bits, d_found.bits, d_found.bit_errors);
        if (d_found.words > 0)
            add_frame(sums.words, d_found.words, d_found.word_errors);
    }

private:
    void pass(bool signal, int count, demodulator& front)
    {
        for (int first = 0; first < count; first += air_channel::most_samples) {
            d_plan.check_in();
            const int heard = d_air.write(signal ? d_sent.at(first) : nullptr,
                                          std::min(count - first, air_channel::most_samples));
            d_air.read(d_heard.at());
            front.write(d_heard.at(), heard);
        }
    }

    void judge(const packet_report& report)
    {
        const std::vector<uint8_t>& sent = d_senders[report.user]->bits();
        const std::vector<uint8_t>& payload = d_payloads[report.user];
        if (report.soft == nullptr || report.burst.packet.payload_bytes != int(payload.size()) ||
            report.soft->size() != sent.size())
            return;
        if (report.payload != nullptr && std::equal(payload.begin(), payload.end(), report.payload))
            ++d_found.packets;
        d_hard.resize(sent.size());
        for (size_t bit = 0; bit < sent.size(); ++bit) {
            d_hard[bit] = (*report.soft)[bit] > 0 ? 1 : 0;
            d_found.bit_errors += d_hard[bit] ^ sent[bit];
        }
        d_found.bits += sent.size();
        d_found.passes += report.passes;
        if (!d_plan.config.is_uplink() && d_plan.wanted.mode == 0)
            count_word_errors(sent);
    }

    void count_word_errors(const std::vector<uint8_t>& sent)
    {
        std::vector<int32_t> labels(d_link.carriers());
        std::vector<int32_t> decided(labels.size());
        for (size_t first = 0; first < sent.size(); first += d_link.width()) {
            d_plan.book().packing.pack(&sent[first], labels);
            d_plan.book().packing.pack(&d_hard[first], decided);
            for (size_t k = 0; k < labels.size(); ++k)
                d_found.word_errors += decided[k] != labels[k] ? 1 : 0;
            d_found.words += labels.size();
        }
    }

    struct counts {
        uint64_t packets, bits, bit_errors, words, word_errors, passes;
    };

    const simulation_plan& d_plan;
    const link_plan& d_link;
    channel_shape d_shape;
    std::vector<std::unique_ptr<packet_sender>> d_senders;
    air_channel d_air;
    std::unique_ptr<packet_reader> d_reader;
    antenna_arrays d_sent{0, 0};
    int d_room = 0;
    antenna_arrays d_heard;
    std::vector<std::vector<uint8_t>> d_payloads;
    std::vector<uint8_t> d_hard;
    counts d_found{};
};

} // namespace

std::unique_ptr<trial> make_packet_trial(const simulation_plan& plan)
{
    return std::make_unique<packet_trial>(plan);
}

} // namespace gr::diffmimo
