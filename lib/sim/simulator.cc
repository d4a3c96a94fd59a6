// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/layers.h"
#include "sim/plan.h"
#include "uplink/uplink_config.h"

namespace gr::diffmimo
{

namespace
{

/// Paper A's choice: 5 % of the slots are reference.
constexpr int default_frame_ratio = 20;

void check_packets(const simulation_plan& plan)
{
    require_range("packet_bytes", plan.wanted.packet_bytes, 1, max_payload_bytes);
    if (plan.wanted.tracking || plan.wanted.information || plan.wanted.search)
        refuse("the measures tracking, information and search need bare words; run them apart from "
               "packets");
    plan.link().reader({{}, false, false, plan.wanted.iterations});
    plan.link().packet(1, 0, plan.wanted.mode);
}

void check_uplink(const simulation_plan& plan)
{
    if (plan.wanted.tracking || plan.wanted.information || plan.wanted.search)
        refuse("the measures tracking, information and search do not apply to an uplink");
    if (plan.coherent && plan.channel.settings.user_cfo != 0)
        refuse("detector coherent is not told the offsets of user_cfo; try ls or mmse");
}

void check_one_user(const simulation_plan& plan)
{
    const modem_config& link = modem_of(plan.config);
    if (!link.book.differential && (!plan.coherent || plan.coherent->differential))
        refuse("code ", link.settings.code,
               " needs the channel to be known; use detector coherent");
    if ((plan.coherent || plan.wanted.information) &&
        (link.book.size() == 0 || int64_t{link.book.size()} * plan.lanes > 1 << 26))
        refuse("detector coherent and the measure information need a code without rings, of 65536 "
               "words at most");
    if (plan.coherent && plan.coherent->differential && link.book.family->cyclic_labels().empty())
        refuse("detector coherent:differential=1 needs a cyclic code: duc, adsm or dpsk");
    const detector_kind kind = link.detection.kind;
    const bool counts = kind == detector_kind::blind || kind == detector_kind::twice;
    if (plan.wanted.tracking && !link.detection.tracks())
        refuse("the measure tracking needs a detector that tracks, and ", link.settings.detector,
               " does not");
    if (plan.wanted.search && !counts)
        refuse("the measure search needs one of the detectors blind, msd1, msd2 and double");
    if (plan.wanted.information && (link.book.twice || !link.book.packing.whole()))
        refuse("the measure information does not apply to code ", link.settings.code);
    if (!std::isfinite(plan.channel.settings.snr_db) &&
        (plan.wanted.tracking || plan.wanted.information))
        refuse("the measures tracking and information need a finite snr_db");
}

void check_words(const simulation_plan& plan)
{
    (plan.config.is_uplink() ? check_uplink : check_one_user)(plan);
    if (plan.wanted.mode != 0)
        refuse("mode ", plan.wanted.mode, " needs whole packets; measure packets");
    const std::string fault = plan.channel.radio_fault();
    if (fault == "sfo_ppm")
        refuse("sfo_ppm needs a receiver that finds its own timing; measure packets");
    if (!plan.channel.model->narrowband())
        return;
    if (!fault.empty())
        refuse(fault, " needs samples in time, and this channel is simulated without OFDM; try "
                      "multipath:taps=1");
    constexpr size_t max_moving_gains = 1 << 20;
    if (plan.channel.settings.doppler > 0 &&
        plan.channel.shape.links() * plan.lanes > max_moving_gains)
        refuse("with doppler, carriers times both antenna counts is limited to ", max_moving_gains);
}

} // namespace

simulation_plan::simulation_plan(link_config link_wanted, const channel_settings& channel_wanted,
                                 const measures& measures_wanted)
    : config(std::move(link_wanted)), channel(channel_for(link(), channel_wanted)),
      wanted(measures_wanted), coherent(link().detection.coherent), frame(link().format.frame()),
      lanes(channel.model->narrowband() && !wanted.packets
                ? tiles_for(link().carriers()) * tile_lanes
                : link().carriers())
{
    if (frame.frame_slots == 0)
        frame.frame_slots = default_frame_ratio * frame.reference_slots;
    (wanted.packets ? check_packets : check_words)(*this);
}

void simulation_plan::check_in() const
{
    if (cancelled.load(std::memory_order_relaxed))
        throw std::runtime_error("the simulation was cancelled");
}

simulator::simulator(const link_config& config, const channel_settings& channel,
                     const measures& wanted)
    : d_plan(std::make_shared<simulation_plan>(config, channel, wanted))
{
}

tally simulator::run(uint64_t first, uint64_t count) const
{
    const auto make_bare_trial = d_plan->config.is_uplink() ? make_uplink_trial : make_word_trial;
    const auto worker = (d_plan->wanted.packets ? make_packet_trial : make_bare_trial)(*d_plan);
    tally sums;
    for (uint64_t batch = first; batch - first < count; ++batch)
        worker->run(batch, sums);
    return sums;
}

void simulator::cancel() { d_plan->cancelled = true; }

bool simulator::narrowband() const
{
    return d_plan->channel.model->narrowband() && !d_plan->wanted.packets;
}

uint64_t simulator::bits_per_batch() const
{
    const link_plan& link = d_plan->link();
    if (d_plan->wanted.packets)
        return link.users() * link.codec().air_bits(
                                  link.packet(d_plan->wanted.packet_bytes, 0, d_plan->wanted.mode));
    if (!d_plan->config.is_uplink())
        return uint64_t(d_plan->frame.words_per_frame()) *
               d_plan->book().packing.width(d_plan->lanes);
    const uplink_code& code = uplink_of(d_plan->config).code;
    return uint64_t(d_plan->lanes) * code.users * code.blocks *
           (code.block_bits() - (d_plan->pilots() ? code.first_bits() : 0));
}

double simulator::work_per_batch() const
{
    constexpr double overhead = 200;
    const channel_plan& channel = d_plan->channel;
    if (d_plan->config.is_uplink()) {
        const uplink_code& code = uplink_of(d_plan->config).code;
        const bool in_time = d_plan->wanted.packets || !channel.model->narrowband();
        const double per_link = (in_time ? 2.0 * channel.model->taps() * code.block_slots() : 0) +
                                20 + 4.0 * code.second_slots + code.first_slots();
        return (per_link * double(channel.shape.links()) + overhead * code.first_slots()) *
               double(bits_per_batch()) / (code.users * code.block_bits());
    }
    const codebook& book = d_plan->book();
    const layers* shape = book.family->structure();
    const double search = book.rounds
                              ? 500.0 * shape->blocks * shape->blocks * shape->choices() +
                                    double(shape->patterns.size())
                              : double(book.size()) * book.words.nonzeros * channel.shape.rx;
    const spec& detector = d_plan->link().detection.options;
    const int window =
        detector.name().rfind("msd", 0) == 0 ? detector.integer("window", 2, 1, 99) : 0;
    const double sequences = std::min(std::pow(book.size(), window), 1e4) - 1;
    const double per_slot = sequences + overhead +
                            (book.cyclic ? 0 : 40.0 * double(channel.shape.links())) + search +
                            double(channel.shape.links()) * (6 + 2 * channel.model->taps());
    const bool studied = d_plan->wanted.tracking || d_plan->wanted.information;
    return per_slot * book.slots() * double(bits_per_batch()) / book.bits * (studied ? 10 : 1);
}

} // namespace gr::diffmimo
