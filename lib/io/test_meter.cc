// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receiving_stage.h"
#include "io/radio_blocks.h"

#include <random>

namespace gr::diffmimo
{

namespace
{

/// Is part of every known packet's seed. Another version's packets count as "other".
constexpr uint32_t test_version = 1;

class test_meter_impl : public test_meter, public receiving_stage
{
public:
    test_meter_impl(const link_config& link, int iterations)
        : gr::block("diffmimo_test_meter", ports<cfloat>(link.settings().rx_antennas),
                    ports<char>(0)),
          receiving_stage(link, 0, {{}, true, true, iterations}), d_codec(plan_of(link).codec())
    {
    }

    receiver_stats stats(int user) const override { return modem().stats(user); }

private:
    void on_packet(const packet_report& packet, const pmt::pmt_t& tag) override
    {
        d_tag = tag;
        const char* outcome = packet.soft != nullptr ? compare(packet) : "cut";
        add("outcome", pmt::intern(outcome));
        message_port_pub(keys().pdus, d_tag);
    }

    const char* compare(const packet_report& heard)
    {
        const packet_info& packet = heard.burst.packet;
        const auto known = test_payload(packet.sequence, packet.payload_bytes, heard.user);
        d_bits.resize(heard.soft->size());
        d_codec.encode(packet, known.data(), d_bits.data());
        long errors = 0;
        for (size_t bit = 0; bit < d_bits.size(); ++bit)
            errors += long(((*heard.soft)[bit] > 0) != (d_bits[bit] != 0));
        add("bits", pmt::from_long(long(d_bits.size())));
        add("bit_errors", pmt::from_long(errors));
        add("mean_alpha", pmt::from_double(heard.mean_alpha));
        add("passes", pmt::from_long(heard.passes));
        add("antenna_snr", antenna_snr(heard));
        if (heard.payload == nullptr)
            return "failed";
        return std::equal(known.begin(), known.end(), heard.payload) ? "ok" : "other";
    }

    /// The demodulator scales every live antenna to the same noise, which is 1 over its mean SNR.
    static pmt::pmt_t antenna_snr(const packet_report& heard)
    {
        std::vector<double> ratios = heard.antenna_power;
        for (double& ratio : ratios)
            ratio = ratio * std::pow(10, heard.burst.snr_db / 10) - 1;
        return pmt::init_f64vector(ratios.size(), ratios);
    }

    void add(const char* key, const pmt::pmt_t& value)
    {
        d_tag = with(d_tag, pmt::intern(key), value);
    }

    payload_codec d_codec;
    pmt::pmt_t d_tag;
    std::vector<uint8_t> d_bits;
};

} // namespace

/// The standard fixes this generator's output, so any two hosts agree on it.
std::vector<uint8_t> test_payload(int sequence, int bytes, int user)
{
    std::mt19937 random((test_version + 64 * uint32_t(user)) * sequence_numbers +
                        uint32_t(sequence) % sequence_numbers);
    std::vector<uint8_t> payload(bytes);
    for (uint8_t& byte : payload)
        byte = uint8_t(random());
    return payload;
}

test_meter::sptr test_meter::make(const link_config& config, int iterations)
{
    return gnuradio::make_block_sptr<test_meter_impl>(config, iterations);
}

} // namespace gr::diffmimo
