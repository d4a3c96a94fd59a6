// SPDX-License-Identifier: GPL-3.0-or-later
// One packet through the whole link, to a receiver that is told nothing.
#include "channel/air_channel.h"
#include "code/word_encoder.h"
#include "ofdm/demodulator.h"
#include "ofdm/modulator.h"
#include "sim/plan.h"

namespace gr::diffmimo
{

namespace
{

class packet_trial : public trial
{
public:
    explicit packet_trial(const simulation_plan& plan)
        : d_plan(plan), d_link(plan.link()), d_format(d_link.format), d_shape(plan.channel.shape),
          d_codec(d_link.codec()), d_encoder(d_link.book, d_link.carriers()), d_modulator(d_format),
          d_air(plan.channel, d_format), d_detector(d_link.detector(d_link.settings.alpha)),
          d_words(d_shape.tx, d_link.carriers() * d_link.book.slots()),
          d_sent(d_shape.tx, d_format.lead_slots() * d_shape.slot_samples),
          d_heard(d_shape.rx, 2 * air_channel::most_samples), d_slot(d_shape.rx, d_link.carriers()),
          d_payload(plan.wanted.packet_bytes), d_labels(d_link.carriers())
    {
    }

    void run(uint64_t batch, tally& sums) override
    {
        random_source random(d_plan.channel.settings.seed, batch, purpose::data);
        for (uint8_t& byte : d_payload)
            byte = uint8_t(256 * random.uniform());
        d_packet = {int(d_payload.size()), d_link.fec, int(batch % sequence_numbers)};
        d_bits.resize(d_codec.air_bits(d_packet));
        d_codec.encode(d_packet, d_payload.data(), d_bits.data());

        d_air.restart(batch);
        d_demodulator.emplace(d_format, d_shape.rx);
        d_soft.clear();
        send_samples(false, int((3 + random.uniform()) * d_shape.slot_samples));
        send_burst();
        send_samples(false, d_air.flush_samples() + d_demodulator->flush_samples());
        judge(sums);
    }

private:
    void send_burst()
    {
        d_modulator.write_lead({air_format_version, 0, d_packet, d_format.scheme()}, d_sent.at());
        send_samples(true, d_format.lead_slots() * d_shape.slot_samples);
        for (int64_t word = 0; word < d_format.words(d_packet); ++word) {
            d_plan.check_in();
            if (d_format.frame().starts_frame(word)) {
                for (int slot = 0; slot < d_format.frame().reference_slots; ++slot) {
                    d_encoder.write_reference(slot, d_words.at());
                    send_slot(0);
                }
            }
            d_link.book.packing.pack(&d_bits[word * d_link.width()], d_labels);
            d_encoder.encode(d_labels.data(), d_words.at());
            for (int slot = 0; slot < d_link.book.slots(); ++slot)
                send_slot(slot);
        }
    }

    void send_slot(int slot)
    {
        for (int m = 0; m < d_shape.tx; ++m)
            d_modulator.write_slot(&d_words(m, slot * d_link.carriers()), &d_sent(m, 0));
        send_samples(true, d_shape.slot_samples);
    }

    void send_samples(bool signal, int count)
    {
        for (int first = 0; first < count; first += air_channel::most_samples) {
            const int heard = d_air.write(signal ? d_sent.at(first) : nullptr,
                                          std::min(count - first, air_channel::most_samples));
            d_air.read(d_heard.at());
            d_demodulator->write(d_heard.at(), heard);
            receive();
        }
    }

    void receive()
    {
        for (auto event = d_demodulator->next(); event != demodulator::event::starved;
             event = d_demodulator->next()) {
            if (event == demodulator::event::burst) {
                const received_burst& burst = d_demodulator->burst();
                d_detector->start_burst(d_format.words(burst.packet), burst.noise_variance);
                d_soft.clear();
            } else if (event == demodulator::event::slot) {
                d_demodulator->read_slot(d_slot.at());
                for (int words = d_detector->add_slot(d_slot.at()); words > 0; --words) {
                    d_soft.resize(d_soft.size() + d_link.width());
                    d_detector->read_soft_bits(&d_soft[d_soft.size() - d_link.width()]);
                    d_detector->next_word();
                }
            }
        }
    }

    void judge(tally& sums)
    {
        const bool found = d_soft.size() == d_bits.size();
        const uint8_t* payload =
            found ? d_codec.decode(d_demodulator->burst().packet, d_soft.data()) : nullptr;
        const bool good = payload != nullptr &&
                          d_demodulator->burst().packet.payload_bytes == d_packet.payload_bytes &&
                          std::equal(d_payload.begin(), d_payload.end(), payload);
        add_frame(sums.packets, 1, good ? 0 : 1);
        if (!found)
            return;
        uint64_t bit_errors = 0;
        uint64_t word_errors = 0;
        std::vector<uint8_t> heard(d_link.width());
        std::vector<int32_t> decided(d_labels.size());
        for (size_t first = 0; first < d_bits.size(); first += heard.size()) {
            for (size_t bit = 0; bit < heard.size(); ++bit) {
                heard[bit] = d_soft[first + bit] > 0 ? 1 : 0;
                bit_errors += heard[bit] ^ d_bits[first + bit];
            }
            d_link.book.packing.pack(heard.data(), decided);
            d_link.book.packing.pack(&d_bits[first], d_labels);
            for (size_t k = 0; k < decided.size(); ++k)
                word_errors += decided[k] != d_labels[k] ? 1 : 0;
        }
        add_frame(sums.bits, d_bits.size(), bit_errors);
        add_frame(sums.words, d_bits.size() / heard.size() * decided.size(), word_errors);
    }

    const simulation_plan& d_plan;
    const scheme& d_link;
    const burst_format& d_format;
    channel_shape d_shape;
    payload_codec d_codec;
    word_encoder d_encoder;
    modulator d_modulator;
    air_channel d_air;
    std::optional<demodulator> d_demodulator;
    std::unique_ptr<word_detector> d_detector;
    antenna_arrays d_words;
    antenna_arrays d_sent;
    antenna_arrays d_heard;
    antenna_arrays d_slot;
    packet_info d_packet;
    std::vector<uint8_t> d_payload;
    std::vector<uint8_t> d_bits;
    std::vector<int32_t> d_labels;
    std::vector<float> d_soft;
};

} // namespace

std::unique_ptr<trial> make_packet_trial(const simulation_plan& plan)
{
    return std::make_unique<packet_trial>(plan);
}

} // namespace gr::diffmimo
