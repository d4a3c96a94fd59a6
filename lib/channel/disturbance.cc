// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/disturbance.h"

#include <limits>

namespace gr::diffmimo
{

namespace
{

/// With defaults that a receiver will notice. 1000 samples are past the default link's header.
struct named_disturbance {
    const char* name;
    disturbance_kind kind;
    double level_db;
    int start;
};

constexpr std::array<named_disturbance, 3> disturbance_kinds{{
    {"tone", disturbance_kind::tone, 0, 0},
    {"pulse", disturbance_kind::pulse, 20, 1000},
    {"step", disturbance_kind::step, 12, 1000},
}};

void read_timing(const spec& options, int usual_start, disturbance& item)
{
    constexpr int longest = std::numeric_limits<int>::max();
    constexpr int click_samples = 10;
    item.start = options.integer("start", usual_start, 0, longest);
    item.in_each_burst = lower_case(trimmed(options.value("period").value_or(""))) == "burst";
    if (options.has("period") && !item.in_each_burst) {
        if (!parse_number(*options.value("period")))
            options.reject("period must be a number of samples, or burst");
        item.period = options.integer("period", 0, 2, longest);
        item.length = item.period / 2;
    }
    if (item.kind == disturbance_kind::pulse)
        item.length = std::min<int64_t>(item.length, click_samples);
    if (options.has("length"))
        item.length = options.integer("length", 0, 1, longest);
    if (item.length > item.period)
        options.reject("length ", item.length, " is more than its period of ", item.period);
}

disturbance parse_disturbance(const std::string& text, const channel_shape& shape)
{
    const spec options("interference", text);
    const named_disturbance& usual = find_named(disturbance_kinds, "interference", options.name());
    std::vector<std::string> keys{"level_db", "antenna", "start", "length", "period"};
    if (usual.kind == disturbance_kind::tone)
        keys.insert(keys.end(), {"freq", "wander", "wander_period"});
    options.allow(keys);

    disturbance item;
    item.kind = usual.kind;
    item.level_db = options.number("level_db", usual.level_db, -100, 100);
    item.first_antenna = options.integer("antenna", 0, 0, shape.rx - 1);
    item.antennas = options.has("antenna") ? 1 : shape.rx;
    read_timing(options, usual.start, item);
    if (item.kind != disturbance_kind::tone)
        return item;
    if (!options.has("freq"))
        options.reject("needs a frequency in carrier spacings, as in tone:freq=10.5");
    item.freq = options.number("freq", 0, -shape.fft / 2.0, shape.fft / 2.0);
    item.wander = options.number("wander", 0, 0, shape.fft / 2.0);
    item.wander_period = options.number("wander_period", 1e5, 2, 1e9);
    if (options.has("wander_period") && !options.has("wander"))
        options.reject("wander_period needs wander, the swing in carrier spacings");
    return item;
}

} // namespace

std::vector<disturbance> parse_disturbances(const std::string& text, const channel_shape& shape)
{
    // A plus sign before a digit belongs to a number, as in 1e+3.
    std::vector<std::string> parts;
    for (const std::string& part : split(trimmed(text), '+')) {
        if (!parts.empty() && part.find_first_of("0123456789.") == 0)
            parts.back() += "+" + part;
        else
            parts.push_back(part);
    }
    if (parts.size() == 1 && lower_case(parts[0]) == "none")
        return {};
    constexpr size_t most_items = 64;
    if (parts.size() > most_items)
        refuse("interference is limited to ", most_items, " items");
    std::vector<disturbance> items;
    items.reserve(parts.size());
    for (const std::string& part : parts)
        items.push_back(parse_disturbance(part, shape));
    std::stable_partition(items.begin(), items.end(), [](const disturbance& item) {
        return item.kind != disturbance_kind::step;
    });
    return items;
}

} // namespace gr::diffmimo
