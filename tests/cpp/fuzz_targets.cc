// SPDX-License-Identifier: GPL-3.0-or-later
#include "fuzz_targets.h"

#include "code/code.h"
#include "link/scheme.h"
#include "mac/station.h"
#include "modem/packet_receiver.h"
#include "ofdm/modulator.h"
#include "pieces/piece_ledger.h"
#include "text/npy.h"
#include "text/saved_design.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <cstring>
#include <deque>
#include <numeric>
#include <random>

namespace gr::diffmimo
{
namespace
{

using namespace std::string_literals;

void must(bool holds, const char* property)
{
    if (!holds)
        throw std::runtime_error(concat("it must hold that ", property));
}

/// A refusal is the one way in which a parser may fail.
template <bool (*Parse)(const std::string&)>
bool or_refusal(const std::string& bytes)
{
    try {
        return Parse(bytes);
    } catch (const std::invalid_argument&) {
        return false;
    }
}

/// Reads values from the input, and zeros after its end.
class byte_reader
{
public:
    explicit byte_reader(const std::string& bytes) : d_rest(bytes) {}

    bool done() const { return d_rest.empty(); }

    template <class T>
    T next()
    {
        T value{};
        const size_t count = std::min(sizeof(T), d_rest.size());
        std::memcpy(static_cast<void*>(&value), d_rest.data(), count);
        d_rest.remove_prefix(count);
        return value;
    }

private:
    std::string_view d_rest;
};

/// "M N T W|code|basis|detector|alpha|fec|channel", with one digit for each size.
bool parse_scheme(const std::string& bytes)
{
    std::vector<std::string> parts = split(bytes, '|');
    parts.resize(7);
    // A path would have the fuzzer open this system's files.
    for (const char* word : {"file", "measured", ".npy", ".json"}) {
        if (lower_case(bytes).find(word) != std::string::npos)
            return false;
    }
    parts[0].resize(4, '0');
    const auto digit = [&](int place) { return uint8_t(parts[0][place] - '0') % 10; };
    link_settings settings = preset("2x2");
    std::tie(settings.tx_antennas, settings.rx_antennas, settings.slots, settings.frame_slots) =
        std::tuple(digit(0), digit(1), digit(2), 8 * digit(3));
    std::tie(settings.code, settings.basis, settings.detector, settings.alpha, settings.fec) =
        std::tie(parts[1], parts[2], parts[3], parts[4], parts[5]);
    const link_config config(settings);
    const link_plan& link = plan_of(config);
    channel_settings channel;
    channel.model = parts[6];
    must(channel_for(link, channel).model->taps() > 0, "a channel has a tap");
    if (!link.detection.coherent && link.detection.kind != detector_kind::ls)
        link.reader({});

    // Recordings and designs store the settings as they are written out.
    try {
        const burst_header header{air_format_version, 0, {1, 0, 0}, link.format.scheme()};
        must(describe_mismatch(header, plan_of(link_config(link.settings)).format.scheme()).empty(),
             "settings that are written out name the same code");
    } catch (const std::invalid_argument& refusal) {
        must(false, concat("settings that are written out are taken: ", refusal.what()).c_str());
    }
    return true;
}

bool parse_npy(const std::string& bytes)
{
    std::istringstream file(bytes);
    const npy_array array = read_npy(file, "input", 1 << 20);
    must(array.values.size() ==
             std::accumulate(array.shape.begin(), array.shape.end(), size_t{1}, std::multiplies()),
         "the values fill the shape");
    must(array.values.size() <= bytes.size(), "every value was in the file");
    for (const cfloat value : array.values)
        must(std::isfinite(std::norm(value)), "values are finite");
    return true;
}

std::string npy_seed(const std::string& type, const std::string& order, const std::string& shape)
{
    const std::string header =
        concat("{'descr': '", type, "', 'fortran_order': ", order, ", 'shape': (", shape, "), }\n");
    return "\x93NUMPY\1\0"s + char(header.size()) + '\0' + header + std::string(96, '\x3c');
}

bool parse_design(const std::string& bytes)
{
    std::istringstream file(bytes);
    must(!read_design(file, "input", "code", 2, 1).empty(), "a design names a code");
    return true;
}

std::vector<std::string> design_seeds()
{
    const std::string plain =
        R"({"version": 1, "tx_antennas": 2, "slots": 1, "code": "duc:L=4\u00e9", "a": [null]})";
    std::string wide = "\xff\xfe";
    for (const char letter : plain)
        wide += {letter, '\0'};
    return {plain, wide};
}

/// The input's floats are added to the soft bits of a good header.
bool parse_header(const std::string& bytes)
{
    byte_reader input(bytes);
    burst_header sent;
    sent.packet = {input.next<uint16_t>(), input.next<uint8_t>() % 16, input.next<uint16_t>()};
    sent.scheme = make_fingerprint(2, 1, 0, "code", "basis");
    const auto coded = encode_header(sent);
    std::array<float, header_coded_bits> soft{};
    for (size_t bit = 0; bit < soft.size(); ++bit)
        soft[bit] = (coded[bit] != 0 ? 1.0F : -1.0F) + input.next<float>();
    fec_decoder decoder;
    const auto header = decode_header(soft, decoder);
    must(bytes.size() > 5 || (header && encode_header(*header) == coded), "a clean header reads");
    if (!header || !describe_mismatch(*header, sent.scheme).empty())
        return false;
    const int64_t bits = payload_codec(52, 52, 4).air_bits(header->packet);
    must(bits > 0 && bits < int64_t{17} * max_payload_bytes, "no header claims more than 64 KiB");
    return true;
}

/// Each piece is its header and two bytes that give its length.
bool parse_pieces(const std::string& bytes)
{
    piece_ledger ledger;
    uint64_t sent = 0;
    for (byte_reader input(bytes); !input.done();) {
        const auto header = input.next<std::array<uint8_t, file_piece::header_bytes>>();
        const uint64_t count = input.next<uint16_t>();
        const auto piece = file_piece::read(header.data(), header.size() + count);
        if (!piece || !ledger.admit(*piece, count))
            continue;
        ledger.add(piece->offset, count);
        must(ledger.has(piece->offset, count), "a piece that was added has come");
        sent += count;
    }
    uint64_t end = 0;
    uint64_t held = 0;
    for (const auto& [from, to] : ledger.ranges()) {
        must(from < to && (end == 0 || from > end), "ranges are apart and in order");
        held += to - from;
        end = to;
    }
    must(held <= sent && end <= ledger.file_bytes().value_or(end), "ranges lie in the file");
    must(end <= (uint64_t{64} << 20) + 17 * held + max_payload_bytes, "the file stays small");
    must(ledger.whole() == (ledger.file_bytes() == held), "a whole file has no gap");
    return held > 0;
}

std::string pieces_seed(std::optional<uint64_t> length)
{
    std::string bytes;
    for (const uint64_t offset : {200, 0, 100, 50}) {
        std::array<uint8_t, file_piece::header_bytes> header{};
        file_piece{7, offset, length}.write(header.data());
        bytes += std::string(header.begin(), header.end()) + "\x64\0"s;
    }
    return bytes;
}

const modem_config& fuzzed_link(int number)
{
    static const auto links = [] {
        std::deque<modem_config> made;
        for (const auto& [code, detector] :
             std::vector<std::pair<const char*, const char*>>{{"duc:L=16", "joint"},
                                                              {"duc:L=16", "locked"},
                                                              {"adsm:L=4", "paper"},
                                                              {"ostbc:L=4", "joint"},
                                                              {"tast:Q=4,L=8", "locked"},
                                                              {"mduc:L=8", "blind"},
                                                              {"mduc:L=8", "msd2"},
                                                              {"dduc:L=4", "double"}}) {
            link_settings settings = preset("2x2");
            std::tie(settings.code, settings.detector) = std::tie(code, detector);
            settings.slots = made.size() < 5 ? 1 : 2;
            settings.frame_slots = 12;
            made.emplace_back(settings);
        }
        return made;
    }();
    return links[number % links.size()];
}

/// Chance finds no preamble, so the input is a list of things to put on the air: a good lead with
/// any claim in it, noise or a constant at any level, and any sample in any place.
std::vector<cfloat> fuzzed_samples(const modem_config& link, byte_reader& input)
{
    std::vector<cfloat> air(1);
    std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp)
    const auto uniform = [&] { return float(random() % 256) - 127.5F; };
    while (!input.done() && air.size() < 20000) {
        const int kind = input.next<uint8_t>() % 4;
        const int count = input.next<uint16_t>();
        const auto level = input.next<float>();
        if (kind == 0) {
            const size_t length =
                size_t(link.format.lead_slots()) * link.format.map().slot_samples();
            std::vector<cfloat> lead(2 * length);
            const std::array antennas{lead.data(), &lead[length]};
            modulator(link.format)
                .write_lead({air_format_version, 0, {count, count % 5, 0}, link.format.scheme()},
                            antennas.data());
            for (size_t t = 0; t < length; ++t)
                air.push_back(level * (lead[t] + lead[length + t]));
        } else if (kind == 3) {
            air[count % air.size()] = level;
        } else {
            for (int t = 0; t < count % 4096; ++t)
                air.push_back(kind == 1 ? level / 400 * cfloat{uniform(), uniform()} : level);
        }
    }
    return air;
}

bool receive_samples(const std::string& bytes)
{
    byte_reader input(bytes);
    const modem_config& link = fuzzed_link(input.next<uint8_t>());
    const std::vector<cfloat> air = fuzzed_samples(link, input);
    int bursts = 0;
    const auto check = [&](const packet_report& packet) {
        const received_burst& burst = packet.burst;
        must(std::isfinite(burst.snr_db + burst.cfo_spacings + burst.noise_variance +
                           packet.mean_alpha),
             "a burst's metadata is finite");
        must(packet.payload == nullptr, "noise is no packet");
        ++bursts;
    };
    packet_receiver receiver(link, {check});
    const std::array antennas{air.data() + 1, air.data()};
    receiver.front().write(antennas.data(), air.size() - 1);
    receiver.front().finish();
    must(receiver.stats(0).frames_detected == receiver.front().stats().frames_detected,
         "every burst ends");
    return bursts > 0;
}

std::vector<std::string> sample_seeds()
{
    const std::string one = "\0\0\x80\x3f"s;
    const std::string noise = "\1\xff\x0f"s + one;
    std::vector<std::string> seeds;
    for (char link = 0; link < 8; ++link)
        seeds.push_back(
            concat(link, "\2\x40\0\0\0\0\0\0\x5b\0"s, one, noise, "\3\0\4"s, one, noise));
    return seeds;
}

/// Mends the header's CRC, which no fuzzer would guess.
void seal_link_header(mac::bytes& carried)
{
    const size_t end = carried.size() < 28 ? 28 : 28 + carried[26] + 4 * size_t{carried[27]};
    if (end + 4 > carried.size())
        return;
    boost::crc_32_type crc;
    crc.process_bytes(carried.data(), end);
    boost::endian::store_big_u32(&carried[end], crc.checksum());
}

/// Frames, each after a byte with its length, for a station that has packets under way.
bool hear_link_frames(const std::string& input)
{
    static const link_config config;
    mac::station station(plan_of(config), {}, 1);
    uint64_t accepted = 0;
    double now = 0;
    for (size_t first = 0; first < input.size(); now += 3) {
        const std::string part = input.substr(first + 1, uint8_t(input[first]));
        first += 1 + part.size();
        mac::bytes carried(part.begin(), part.end());
        seal_link_header(carried);
        station.hear(carried.data(), carried.size(), 1, 20, now);
        while (const auto packet = station.receive())
            must(!packet->empty() && packet->size() < 255, "a packet fits its frame");
        accepted += station.has_room() && station.send({1, 2, 3}) ? 1 : 0;
        if (const auto burst = station.transmit(now))
            must(mac::frame::read(burst->payload.data(), burst->payload.size()).has_value(),
                 "what it sends can be read");
        const two_way_stats stats = station.stats(now);
        must(stats.packets_acknowledged + stats.packets_pending == accepted, "no packet vanishes");
    }
    return station.stats(now).packets_received > 0;
}

std::string link_seed()
{
    std::string seed;
    for (uint16_t turn = 0; turn < 4; ++turn) {
        const mac::frame sent{0,
                              0,
                              turn < 3 ? 2U : 3U,
                              1,
                              turn,
                              true,
                              {turn + 1U, uint16_t(turn / 2), {false, true}, 15},
                              {{uint16_t(turn ^ 1), {4, 5}}, {9, {6}}}};
        const mac::bytes carried = sent.write();
        seed += char(carried.size()) + std::string(carried.begin(), carried.end());
    }
    return seed;
}

} // namespace

const std::vector<fuzz_target>& fuzz_targets()
{
    static const std::vector<fuzz_target> targets{
        {"scheme",
         or_refusal<parse_scheme>,
         {"2210|duc:L=16,u=1/7|dense|joint|adaptive|1/2|multipath:taps=10",
          "4415|adsm:L=4,O=2|gsp:4|paper|0.5|none|rician:K=4",
          "2220|ostbc:L=2|sparse|locked|static|2/3|awgn",
          "2210|tast:Q=4,L=8,Lr=32,u=29/3|random:3|auto|quasi-static|3/4|rayleigh",
          "4410|dast:Q=2,L=2|hybrid:2|auto|1|1/2|mmwave:speed=5,freq=60G,paths=4,elements=4",
          "2220|mduc:L=6|auto|msd2:window=2,doppler=0.01|0|1/2|awgn",
          "2220|dduc:L=4|auto|double|0|1/2|awgn", "1210|star-qam:L=8,rings=2|auto|auto|0|1/2|awgn",
          "4440|dsm:L=2|auto|auto|0|1/2|awgn", "4440|isk:L=4|auto|auto|0|1/2|awgn",
          "2220|dicyclic:L=8|auto|auto|0|1/2|awgn", "2220|fe-dsm:L=4|auto|auto|0|1/2|awgn",
          "4410|gsm:L=2|auto|coherent:error=1|0|1/2|awgn",
          "4810|stbc-sm:users=2,blocks=20|auto|mmse|0|1/2|awgn"}},
        {"npy",
         or_refusal<parse_npy>,
         {npy_seed("<c8", "False", "3, 2, 2"), npy_seed(">f4", "True", "2L, 3L, 4L"),
          npy_seed("|u1", "False", "")}},
        {"design", or_refusal<parse_design>, design_seeds()},
        {"header", parse_header, {"\xdc\5\1\0\7"s, "\1\0\3\0\7"s + std::string(400, '\x3e')}},
        {"pieces", parse_pieces, {pieces_seed(300), pieces_seed(std::nullopt)}},
        {"samples", receive_samples, sample_seeds()},
        {"link", hear_link_frames, {link_seed()}},
    };
    return targets;
}

} // namespace gr::diffmimo
