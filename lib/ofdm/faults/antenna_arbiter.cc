// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/faults/antenna_arbiter.h"

#include "text/spec.h"

namespace gr::diffmimo
{

namespace
{

std::string time_difference(int64_t samples)
{
    return concat(std::abs(samples), samples > 0 ? " samples late" : " samples early");
}

/// How `own` differs from `usual`, or nothing.
std::string lock_difference(const burst_lock& own, const burst_lock& usual, int cp)
{
    constexpr double least_spacings = 5e-4;
    std::vector<std::string> parts;
    if (4 * std::abs(own.arrival - usual.arrival) > cp)
        parts.push_back(time_difference(own.arrival - usual.arrival));
    const double spacings = own.sense() * own.cfo_spacings - usual.sense() * usual.cfo_spacings;
    if (std::abs(spacings) > least_spacings)
        parts.push_back(concat(std::round(std::abs(spacings) * 1000) / 1000, " carrier spacings ",
                               spacings > 0 ? "high" : "low"));
    if (own.inverted != usual.inverted)
        parts.emplace_back("inverted");
    return join(parts, " and ");
}

} // namespace

antenna_arbiter::antenna_arbiter(const burst_format& format, int antennas)
    : d_format(format), d_antennas(antennas), d_mean_snr(antennas), d_before(antennas)
{
}

bool antenna_arbiter::admit(acquired_lead& lead, bool busy,
                            const std::function<bool(int64_t)>& is_lost)
{
    d_finding.clear();
    hearing heard{lead.header->packet, 0, lead.best_antenna(), {}, false};
    heard.arrival = lead.lock_of(heard.best).arrival;
    for (int n = 0; n < d_antennas; ++n) {
        constexpr float smoothing = 1.0F / 8;
        heard.antennas[n] = lead.hears(n) || n == heard.best;
        if (heard.antennas[n])
            d_mean_snr[n] +=
                (d_mean_snr[n] > 0 ? smoothing : 1) * (lead.antennas[n].snr - d_mean_snr[n]);
    }
    if (const hearing* twin = find_twin(heard, busy)) {
        d_out_of_step |= twin->antennas ^ heard.antennas;
        describe_twin(*twin, heard);
        if (twin->whole && !is_lost(twin->arrival))
            return false;
    }
    // Changing sides can cost a packet, so the other must be better by 1 dB, and on average.
    constexpr float hysteresis = 1.25F;
    const hearing& current = d_recent[d_current];
    if (busy && heard.is_apart_from(current) && quality(heard) < hysteresis * quality(current))
        return false;

    d_current = (d_current + 1) % d_recent.size();
    d_recent[d_current] = heard;
    for (int n = 0; n < d_antennas; ++n) {
        if (d_out_of_step[n] && !heard.antennas[n])
            lead.antennas[n] = {};
    }
    part_by_frequency(lead);
    describe_locks(lead);
    return true;
}

/// The same burst, as other antennas have heard it.
const antenna_arbiter::hearing* antenna_arbiter::find_twin(const hearing& heard, bool busy) const
{
    constexpr int64_t most_delay = 1 << 20;
    // All rounds of an uplink have the same header.
    const size_t depth = d_format.frame().one_sender ? d_recent.size() : size_t(busy);
    for (size_t age = 0; age < depth; ++age) {
        const hearing& old = d_recent[(d_current + d_recent.size() - age) % d_recent.size()];
        if (old.packet.sequence == heard.packet.sequence &&
            old.packet.payload_bytes == heard.packet.payload_bytes)
            return old.is_apart_from(heard) && heard.arrival - old.arrival < most_delay ? &old
                                                                                        : nullptr;
    }
    return nullptr;
}

float antenna_arbiter::quality(const hearing& heard) const
{
    float sum = 0;
    for (int n = 0; n < d_antennas; ++n)
        sum += heard.antennas[n] ? d_mean_snr[n] : 0;
    return sum;
}

void antenna_arbiter::part_by_frequency(acquired_lead& lead)
{
    // In standard deviations. Under the least difference a tracker follows by itself.
    constexpr double significance = 5;
    constexpr double agreement = 3;
    constexpr double least_spacings = 1e-3;
    const int best = lead.best_antenna();
    bool parted = false;
    for (int n = 0; n < d_antennas && d_format.frame().one_sender; ++n) {
        if (!lead.hears(n) || d_before[n].snr <= 0 || d_before[best].snr <= 0)
            continue;
        const double now = lead.antennas[n].cfo_spacings - lead.antennas[best].cfo_spacings;
        const double then = d_before[n].cfo_spacings - d_before[best].cfo_spacings;
        const double variance = lead.antennas[n].cfo_variance + lead.antennas[best].cfo_variance;
        const double old_variance = d_before[n].cfo_variance + d_before[best].cfo_variance;
        parted =
            parted ||
            (std::abs(now) > std::max(least_spacings,
                                      significance * std::sqrt(std::max(variance, old_variance))) &&
             std::abs(now - then) < agreement * std::sqrt(variance + old_variance));
    }
    for (int n = 0; n < d_antennas; ++n) {
        if (parted && lead.hears(n) && !lead.own_locks[n]) {
            lead.own_locks[n] = lead.lock;
            lead.own_locks[n]->cfo_spacings = lead.antennas[n].cfo_spacings;
        }
        d_before[n] = lead.hears(n) ? lead.antennas[n] : antenna_measures();
    }
}

/// The smaller group is the one that is off.
void antenna_arbiter::describe_twin(const hearing& first, const hearing& second)
{
    const auto lowest = [&](const hearing& heard, const hearing& other) {
        int n = 0;
        while (!heard.antennas[n] || other.antennas[n])
            ++n;
        return n;
    };
    const auto rank = [&](const hearing& heard, const hearing& other) {
        return std::pair(heard.antennas.count(), -lowest(heard, other));
    };
    const bool first_is_usual = rank(first, second) > rank(second, first);
    const hearing& usual = first_is_usual ? first : second;
    const hearing& off = first_is_usual ? second : first;
    std::vector<std::string> parts;
    for (int n = 0; n < d_antennas; ++n) {
        if (off.antennas[n] && !usual.antennas[n])
            parts.push_back(concat("antenna ", n, " is ",
                                   time_difference(off.arrival - usual.arrival),
                                   " against antenna ", lowest(usual, off)));
    }
    d_finding = join(parts, "; ");
}

/// Against the antenna that the fewest others differ from.
void antenna_arbiter::describe_locks(const acquired_lead& lead)
{
    if (std::none_of(lead.own_locks.begin(), lead.own_locks.end(),
                     [](const auto& lock) { return lock.has_value(); }))
        return;
    // A damaged lead gives locks that differ by chance.
    if (std::any_of(lead.levels.begin(), lead.levels.end(),
                    [](const lead_level& level) { return level.had_pulse || level.had_step; }))
        return;
    std::optional<std::vector<std::string>> fewest;
    for (int usual = 0; usual < d_antennas; ++usual) {
        if (!lead.hears(usual))
            continue;
        std::vector<std::string> parts;
        for (int n = 0; n < d_antennas; ++n) {
            const std::string difference =
                lock_difference(lead.lock_of(n), lead.lock_of(usual), d_format.map().cp());
            if (lead.hears(n) && !difference.empty())
                parts.push_back(
                    concat("antenna ", n, " is ", difference, " against antenna ", usual));
        }
        if (!fewest || parts.size() < fewest->size())
            fewest = parts;
        if (2 * int(fewest->size()) <= d_antennas)
            break;
    }
    if (fewest && !fewest->empty())
        d_finding = join(*fewest, "; ");
}

} // namespace gr::diffmimo
