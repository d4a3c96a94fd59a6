// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_stage.h"
#include "io/radio_blocks.h"

#include <volk/volk.h>

#include <random>

namespace gr::diffmimo
{

namespace
{

/// Is part of every known packet's seed. Another version's packets count as "other".
constexpr uint32_t test_version = 1;

class test_meter : public burst_stage
{
public:
    explicit test_meter(const link_config& config)
        : gr::block("diffmimo_test_meter",
                    ports<cfloat>(config.settings().rx_antennas, config.settings().carriers),
                    ports<char>(0)),
          burst_stage(config), d_detector(link().detector(link().settings.alpha)),
          d_codec(link().codec()), d_energy(link().settings.rx_antennas)
    {
        message_port_register_out(keys().pdus);
    }

private:
    int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) override
    {
        d_packet = packet;
        d_tag = tag;
        d_soft.clear();
        d_slots = 0;
        std::fill(d_energy.begin(), d_energy.end(), 0);
        d_detector->start_burst(link().format.words(packet),
                                float(read_number(tag, keys().noise_variance, 1)));
        return link().format.body_slots(packet);
    }

    int continue_burst(int /*items*/) override
    {
        const cfloat* const* antennas = input<cfloat>();
        for (size_t n = 0; n < d_energy.size(); ++n) {
            cfloat energy;
            volk_32fc_x2_conjugate_dot_prod_32fc(&energy, antennas[n], antennas[n],
                                                 link().carriers());
            d_energy[n] += energy.real();
        }
        ++d_slots;
        for (int words = d_detector->add_slot(antennas); words > 0; --words) {
            d_soft.resize(d_soft.size() + link().width());
            d_detector->read_soft_bits(&d_soft[d_soft.size() - link().width()]);
            d_detector->next_word();
        }
        return 1;
    }

    void end_burst(bool whole) override
    {
        const char* outcome = whole ? compare() : "cut";
        add("outcome", pmt::intern(outcome));
        message_port_pub(keys().pdus, d_tag);
    }

    const char* compare()
    {
        const auto known = test_payload(d_packet.sequence, d_packet.payload_bytes);
        d_bits.resize(d_soft.size());
        d_codec.encode(d_packet, known.data(), d_bits.data());
        long errors = 0;
        for (size_t bit = 0; bit < d_bits.size(); ++bit)
            errors += long((d_soft[bit] > 0) != (d_bits[bit] != 0));
        add("bits", pmt::from_long(long(d_bits.size())));
        add("bit_errors", pmt::from_long(errors));
        add("mean_alpha", pmt::from_double(d_detector->mean_alpha()));
        add("antenna_snr", antenna_snr());

        const uint8_t* payload = d_codec.decode(d_packet, d_soft.data());
        if (payload == nullptr)
            return "failed";
        return std::equal(known.begin(), known.end(), payload) ? "ok" : "other";
    }

    /// The demodulator scales every live antenna to the same noise, which is 1 over its mean SNR.
    pmt::pmt_t antenna_snr() const
    {
        const double noise = std::pow(10, -read_number(d_tag, keys().snr_db, 0) / 10);
        std::vector<double> ratios;
        ratios.reserve(d_energy.size());
        for (const double energy : d_energy)
            ratios.push_back(energy / double(d_slots * link().carriers()) / noise - 1);
        return pmt::init_f64vector(ratios.size(), ratios);
    }

    void add(const char* key, const pmt::pmt_t& value)
    {
        d_tag = with(d_tag, pmt::intern(key), value);
    }

    std::unique_ptr<word_detector> d_detector;
    payload_codec d_codec;
    packet_info d_packet;
    pmt::pmt_t d_tag;
    std::vector<double> d_energy;
    std::vector<float> d_soft;
    std::vector<uint8_t> d_bits;
    int64_t d_slots = 0;
};

} // namespace

/// The standard fixes this generator's output, so any two hosts agree on it.
std::vector<uint8_t> test_payload(int sequence, int bytes)
{
    std::mt19937 random(test_version * sequence_numbers + uint32_t(sequence) % sequence_numbers);
    std::vector<uint8_t> payload(bytes);
    for (uint8_t& byte : payload)
        byte = uint8_t(random());
    return payload;
}

gr::block_sptr make_test_meter(const link_config& config)
{
    return gnuradio::make_block_sptr<test_meter>(config);
}

} // namespace gr::diffmimo
