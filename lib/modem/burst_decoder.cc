// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_decoder.h"

#include <volk/volk.h>

namespace gr::diffmimo
{

namespace
{

/// Against the search and the FFTs, which stay on the first thread.
bool has_costly_detector(const modem_config& link)
{
    constexpr int most_cheap_products = 64;
    const codebook& book = link.book;
    return !link.detection.tracks() || book.rounds || !book.cyclic ||
           2 * book.tx_antennas() + book.size() > most_cheap_products;
}

} // namespace

burst_decoder::worker::worker(const modem_config& config, const reader_options& chosen,
                              bool shares_lanes)
    : link(config), options(chosen), detector(link, shares_lanes), alpha(link.settings.alpha),
      codec(link.codec()), iterative(link, options)
{
}

void burst_decoder::worker::start_detector(job& burst)
{
    if (!burst.alpha.empty() && alpha != burst.alpha)
        detector.set_alpha(alpha = burst.alpha);
    burst.soft.resize(codec.air_bits(burst.report.burst.packet));
    burst.next_bit = 0;
    detector.start(burst.report.burst);
}

void burst_decoder::worker::detect(job& burst, const cfloat* const* antennas)
{
    detector.add_slot(antennas, [&] {
        return &burst.soft[std::exchange(burst.next_bit, burst.next_bit + link.width())];
    });
}

void burst_decoder::worker::end_first_pass(job& burst)
{
    burst.report.mean_alpha = detector.mean_alpha();
    burst.report.decode(codec, burst.soft);
}

void burst_decoder::worker::finish(job& burst)
{
    packet_report& report = burst.report;
    const packet_info& packet = report.burst.packet;
    if (burst.detects_later) {
        start_detector(burst);
        for (int64_t slot = 0; slot < link.format.body_slots(packet); ++slot)
            detect(burst, burst.slots.at(slot));
        end_first_pass(burst);
    }
    const bool wants_soft_bits = packet.ladder.mode != 0 && options.measures;
    if (wants_soft_bits) {
        burst.soft.resize(codec.air_bits(packet));
        report.soft = &burst.soft;
    }
    if (report.payload == nullptr && iterative.takes(packet))
        iterative.decode(burst.slots.data(), report, wants_soft_bits ? &burst.soft : nullptr);
    report.keep_bytes_in(burst.bytes);
}

burst_decoder::burst_decoder(const modem_config& link, reader_options options)
    : packet_reader(std::move(options), 1), d_link(link),
      d_own(link, d_options, d_options.threaded && has_costly_detector(link)),
      d_pool_options(d_options),
      d_pool(
          threads(),
          [this] {
              return [own = std::make_shared<worker>(d_link, d_pool_options, false)](job& burst) {
                  own->finish(burst);
              };
          },
          [this](job& burst) { report(burst.report); })
{
    // A pass on another thread delays the input only through the bursts that wait for it.
    if (d_options.has_time)
        d_pool_options.has_time = [this](double seconds) {
            return d_options.has_time(d_pool.backlog() > 0 ? seconds : 0);
        };
    // Measurements are of the link's own detector, and one pass is that detector alone.
    const detector_kind kind = link.detection.kind;
    if ((kind == detector_kind::joint || kind == detector_kind::locked) && !d_options.measures &&
        d_options.iterations > 1 && quick_detector::suits(link.book))
        d_quick.emplace(detector_setup{link.book, link.format.frame(), link.settings.rx_antennas,
                                       link.format.map().bins(), "adaptive"});
}

void burst_decoder::set_alpha(const std::string& alpha)
{
    d_link.detector(alpha);
    d_alpha.update([&](std::string& chosen) { chosen = canonical_alpha(alpha); });
}

/// Handing a burst over costs a tenth more CPU time, so a cheap detector's go only while a live
/// radio is getting ahead.
bool burst_decoder::hands_over() const
{
    return d_pool.has_threads() &&
           (has_costly_detector(d_link) || (d_options.has_time && !d_options.has_time(0)));
}

void burst_decoder::begin_burst(const received_burst& burst)
{
    job& now = d_pool.next();
    now.report = {burst};
    now.report.antenna_power.resize(d_options.measures ? d_link.settings.rx_antennas : 0);
    now.alpha = d_alpha.get();
    now.slots.shape(d_link.settings.rx_antennas, d_link.carriers());
    const bool is_mode_0 = burst.packet.ladder.mode == 0;
    const bool may_wait =
        is_mode_0 && now.slots.bytes(d_link.format.body_slots(burst.packet)) <= most_handed_over;
    now.detects_later = may_wait && hands_over();
    now.is_quick = may_wait && d_quick && !fec_kinds()[burst.packet.fec].kept.empty() &&
                   (now.alpha.empty() ? d_link.settings.alpha : now.alpha) == "adaptive";
    now.keeps_slots = now.is_quick || now.detects_later || d_own.iterative.takes(burst.packet);
    d_next_slot = 0;
    if (now.is_quick)
        start_quick_try(now);
    else if (is_mode_0)
        hand_to_detector(now);
}

void burst_decoder::start_quick_try(job& burst)
{
    const received_burst& heard = burst.report.burst;
    d_hard_bits.resize(d_own.codec.air_bits(heard.packet) + sizeof(uint64_t));
    burst.next_bit = 0;
    d_quick->set_code_rate(fec_kinds()[heard.packet.fec].rate());
    d_quick->start_burst(d_link.format.words(heard.packet), heard.noise_variance);
}

void burst_decoder::go_on_quickly(job& burst)
{
    if (d_quick->add_slot(d_slot) > 0)
        d_quick->read_hard_bits(
            &d_hard_bits[std::exchange(burst.next_bit, burst.next_bit + d_link.width())]);
    if (d_quick->has_given_up())
        hand_to_detector(burst);
}

void burst_decoder::end_quick_try(job& burst)
{
    packet_report& report = burst.report;
    report.payload = d_own.codec.decode(report.burst.packet, d_hard_bits.data());
    if (report.payload == nullptr)
        return hand_to_detector(burst);
    report.best_guess = report.payload;
    report.outcome = packet_report::fate::ok;
    report.mean_alpha = d_quick->mean_alpha();
}

/// With the slots that have come so far, unless another thread is to take them all.
void burst_decoder::hand_to_detector(job& burst)
{
    burst.is_quick = false;
    if (burst.detects_later)
        return;
    d_own.start_detector(burst);
    for (size_t slot = 0; slot < d_next_slot; ++slot)
        d_own.detect(burst, burst.slots.at(slot));
}

cfloat* const* burst_decoder::slot_room()
{
    job& now = d_pool.next();
    return d_slot = now.slots.at(now.keeps_slots ? d_next_slot++ : 0);
}

void burst_decoder::take_slot()
{
    job& now = d_pool.next();
    for (size_t n = 0; n < now.report.antenna_power.size(); ++n) {
        cfloat energy;
        volk_32fc_x2_conjugate_dot_prod_32fc(&energy, d_slot[n], d_slot[n], d_link.carriers());
        now.report.antenna_power[n] += energy.real();
    }
    if (now.is_quick)
        go_on_quickly(now);
    else if (now.report.burst.packet.ladder.mode == 0 && !now.detects_later)
        d_own.detect(now, d_slot);
}

void burst_decoder::end_burst(bool whole)
{
    job& now = d_pool.next();
    const packet_info& packet = now.report.burst.packet;
    for (double& power : now.report.antenna_power)
        power /= double(d_link.format.body_slots(packet) * d_link.carriers());
    if (whole && now.is_quick)
        end_quick_try(now);
    if (whole && packet.ladder.mode == 0 && !now.is_quick && !now.detects_later)
        d_own.end_first_pass(now);
    now.report.keep_bytes_in(now.bytes);
    now.report.too_long = d_own.iterative.is_too_long(packet);
    const bool has_work = whole && now.keeps_slots && now.report.payload == nullptr;
    if (has_work && !d_pool.has_threads())
        d_own.finish(now);
    d_pool.submit(has_work && d_pool.has_threads());
}

void burst_decoder::cut_header()
{
    d_stats[0].update([](receiver_stats& stats) { ++stats.packets_cut; });
}

/// A burst counts as detected once its outcome is known, so the counters agree at any moment.
receiver_stats burst_decoder::stats(const demodulator_stats& bursts, int /*user*/) const
{
    receiver_stats all{bursts, d_stats[0].get()};
    all.frames_detected = all.packets_ok + all.packets_failed + all.packets_cut;
    return all;
}

} // namespace gr::diffmimo
