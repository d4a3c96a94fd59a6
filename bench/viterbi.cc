// SPDX-License-Identifier: GPL-3.0-or-later
// Our Viterbi decoder beside gr-fec's, on the same noisy 1500-byte packets at an Eb/N0 of 3 dB.
// Each is given soft bits that are already quantised as it wants them.
#include "fec/fec.h"
#include "kernels/targets.h"

#include <benchmark/benchmark.h>
#include <gnuradio/fec/cc_decoder.h>

#include <random>

namespace gr::diffmimo
{
namespace
{

constexpr int data_bits = 8 * 1504;

struct noisy_packet {
    std::vector<uint8_t> bytes;
    std::vector<int8_t> quantised;
    std::vector<uint8_t> offset_binary;

    int bit(int index) const { return (bytes[index / 8] >> (7 - index % 8)) & 1; }
};

const fec_kind& half_rate() { return fec_kinds()[fec_number("1/2")]; }

std::vector<noisy_packet> noisy_packets()
{
    std::mt19937 random(1);
    std::normal_distribution<float> noise(0, std::pow(10.0F, -3.0F / 20));
    std::vector<noisy_packet> packets(200);
    for (noisy_packet& packet : packets) {
        packet.bytes.resize(data_bits / 8);
        std::generate(packet.bytes.begin(), packet.bytes.end(), std::ref(random));
        std::vector<uint8_t> coded(half_rate().coded_bits(data_bits));
        fec_encode(half_rate(), packet.bytes.data(), data_bits, coded.data());
        std::vector<float> soft;
        for (const uint8_t bit : coded) {
            soft.push_back(float(2 * bit - 1) + noise(random));
            packet.offset_binary.push_back(
                uint8_t(std::clamp(128 + 48 * soft.back(), 0.0F, 255.0F)));
        }
        packet.quantised.resize(soft.size());
        quantise_soft_bits(soft.data(), soft.size(), packet.quantised.data());
    }
    return packets;
}

/// Counts errors in all packets, and times one that stays in the cache, as it would in a receiver.
template <class Decode, class ReadBit>
void run_decoder(benchmark::State& state, Decode decode, ReadBit read_bit)
{
    static auto packets = noisy_packets();
    double errors = 0;
    for (noisy_packet& packet : packets) {
        decode(packet);
        for (int index = 0; index < data_bits; ++index)
            errors += read_bit(index) != packet.bit(index) ? 1 : 0;
    }
    while (state.KeepRunning())
        decode(packets[0]);
    state.SetItemsProcessed(state.iterations() * data_bits);
    state.counters["ber"] = errors / data_bits / double(packets.size());
}

void viterbi_ours(benchmark::State& state)
{
    kernels::apply_target_from_environment();
    fec_decoder decoder;
    noisy_packet decoded{std::vector<uint8_t>(data_bits / 8), {}, {}};
    run_decoder(
        state,
        [&](noisy_packet& packet) {
            decoder.decode(half_rate(), packet.quantised.data(), data_bits, decoded.bytes.data());
        },
        [&](int index) { return decoded.bit(index); });
}

void viterbi_gr_fec(benchmark::State& state)
{
    const auto decoder =
        fec::code::cc_decoder::make(data_bits, 7, 2, {109, 79}, 0, -1, CC_TERMINATED);
    std::vector<uint8_t> decoded(data_bits);
    run_decoder(
        state,
        [&](noisy_packet& packet) {
            decoder->generic_work(packet.offset_binary.data(), decoded.data());
        },
        [&](int index) { return decoded[index]; });
}

BENCHMARK(viterbi_ours);
BENCHMARK(viterbi_gr_fec);

} // namespace
} // namespace gr::diffmimo
