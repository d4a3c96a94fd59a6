// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/iterative_decoder.h"

#include "code/stream_code.h"

namespace gr::diffmimo
{

namespace
{

/// The most bytes that passes over a burst of mode 0 may take.
constexpr double most_iteration_memory = 512e6;

/// Of each of the ladder's kinds of word, between packets. Beyond it, allocating costs little.
constexpr double most_kept_memory = 16e6;

/// Beyond this many pairs of antennas, a pass would take over a hundred times as long as the first.
constexpr int most_iterated_links = 256;

/// A pass brings nothing if it leaves this share of the least uncertainty so far. Near the
/// threshold a packet that will decode gains a few percent in each.
constexpr float stalled_share = 0.99F;
constexpr int most_stalled_passes = 2;

/// Of a slow core, by which the time for a pass is foreseen.
constexpr double operations_per_second = 1e9;

} // namespace

iterative_decoder::iterative_decoder(const modem_config& link, const reader_options& options)
    : d_link(link), d_options(options), d_codec(link.codec())
{
    const link_settings& settings = link.settings;
    if (link.detection.kind != detector_kind::joint && link.detection.kind != detector_kind::locked)
        d_why_not =
            concat("detector ", link.detection.options.name(), " stays as its paper has it");
    else if (settings.tx_antennas * settings.rx_antennas > most_iterated_links)
        d_why_not =
            concat("more than ", most_iterated_links, " pairs of antennas would cost too much");
    else if (auto model = group_model(link.book, d_why_not))
        d_detectors.try_emplace({0, 0}, std::move(*model), link.format.map(), link.format.frame(),
                                settings.rx_antennas);
}

bool iterative_decoder::could_take(const packet_info& packet) const
{
    return d_why_not.empty() && d_options.iterations > 1 && !fec_kinds()[packet.fec].kept.empty();
}

bool iterative_decoder::is_too_long(const packet_info& packet) const
{
    return packet.ladder.mode == 0 && could_take(packet) &&
           d_detectors.at({0, 0}).memory(d_link.format.words(packet)) > most_iteration_memory;
}

bool iterative_decoder::takes(const packet_info& packet) const
{
    return packet.ladder.mode != 0 || (could_take(packet) && !is_too_long(packet));
}

soft_detector& iterative_decoder::detector_for(const packet_info& packet)
{
    const auto [mode, streams, bits] = packet.ladder;
    if (const auto found = d_detectors.find({streams, bits}); found != d_detectors.end())
        return found->second;
    return d_detectors
        .try_emplace({streams, bits}, stream_model(streams, bits, d_link.settings.tx_antennas),
                     d_link.format.map(), d_link.format.frame_of(packet),
                     d_link.settings.rx_antennas)
        .first->second;
}

/// On the air, bits go word by word and carrier by carrier.
size_t iterative_decoder::place_in_planes(size_t on_air, int bits) const
{
    const auto label = uint32_t(on_air) / uint32_t(bits);
    const uint32_t word = label / uint32_t(d_link.carriers());
    const uint32_t carrier = label - word * d_link.carriers();
    const size_t tile = size_t{word} * tiles_for(d_link.carriers()) + carrier / tile_lanes;
    return (tile * bits + on_air - size_t{label} * bits) * tile_lanes + carrier % tile_lanes;
}

void iterative_decoder::configure(const packet_info& packet, int bits)
{
    const std::tuple shape(packet.payload_bytes, packet.fec, packet.ladder.word_bits(), bits);
    if (std::exchange(d_shape, shape) == shape)
        return;
    std::vector<int32_t> places = d_codec.places(packet);
    for (int32_t& place : places)
        place = int32_t(place_in_planes(place, bits));
    d_outer.configure(fec_kinds()[packet.fec], data_bits(packet), places,
                      d_link.format.words(packet) * tiles_for(d_link.carriers()) * bits *
                          tile_lanes);
}

void iterative_decoder::decode(const cfloat* slots, packet_report& report, std::vector<float>* soft)
{
    go_round(slots, report, soft);
    const packet_info& packet = report.burst.packet;
    if (packet.ladder.mode != 0 &&
        detector_for(packet).memory(d_link.format.words(packet)) > most_kept_memory)
        d_detectors.erase({packet.ladder.streams, packet.ladder.bits});
}

/// In mode 0 the link's detector has had the first pass. It is made again here, as that one has no
/// extrinsic output, and counts as part of the second.
void iterative_decoder::go_round(const cfloat* slots, packet_report& report,
                                 std::vector<float>* soft)
{
    const received_burst& burst = report.burst;
    const packet_info& packet = burst.packet;
    const bool has_had_a_pass = packet.ladder.mode == 0;
    const int bits = has_had_a_pass ? d_link.book.bits : packet.ladder.word_bits();
    const int64_t words = d_link.format.words(packet);
    soft_detector& inner = detector_for(packet);
    const double seconds = inner.operations(words) / operations_per_second;

    report.outcome = packet_report::fate::failed;
    float least_uncertainty = HUGE_VALF;
    for (int pass = 1, stalled = 0; pass <= d_options.iterations && stalled < most_stalled_passes;
         ++pass) {
        if ((pass > 1 || has_had_a_pass) && d_options.has_time && !d_options.has_time(seconds)) {
            report.out_of_time = true;
            return;
        }
        if (pass == 1) {
            configure(packet, bits);
            inner.start(slots, words, burst.noise_variance, burst.relative_noise);
        } else {
            d_outer.feed_back();
        }
        inner.pass(pass == 1 ? nullptr : d_outer.output(), d_outer.input());
        for (size_t bit = 0; pass == 1 && soft != nullptr && bit < soft->size(); ++bit)
            (*soft)[bit] = d_outer.input()[place_in_planes(bit, bits)] - 1;

        const float uncertainty = d_outer.decode(d_codec.data_room(packet));
        report.passes = std::max(pass, has_had_a_pass ? 2 : 1);
        report.payload = d_codec.checked_payload(packet);
        report.best_guess = d_codec.best_guess();
        if (report.payload != nullptr) {
            report.outcome = packet_report::fate::ok;
            return;
        }
        stalled = uncertainty < stalled_share * least_uncertainty ? 0 : stalled + 1;
        least_uncertainty = std::min(least_uncertainty, uncertainty);
    }
}

} // namespace gr::diffmimo
