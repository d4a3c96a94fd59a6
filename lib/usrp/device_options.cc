// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/device_options.h"

#include "text/spec.h"

#include <algorithm>
#include <map>

namespace gr::diffmimo::usrp
{

namespace
{

/// Reads arguments, and remembers which keys it was asked for.
class argument_reader
{
public:
    explicit argument_reader(const uhd::device_addr_t& arguments) : d_arguments(arguments) {}

    std::string text(const std::string& key, const std::string& fallback = "")
    {
        d_known.push_back(key);
        return d_arguments.get(key, fallback);
    }

    double number(const std::string& key, double fallback, double low, double high)
    {
        const std::string given = text(key);
        if (!d_arguments.has_key(key))
            return fallback;
        const auto value = parse_number(given);
        if (!value)
            refuse(key, " must be a number, not '", given, "'");
        require_range(key, *value, low, high);
        return *value;
    }

    std::optional<int64_t> count(const std::string& key)
    {
        const double value = number(key, -1, 0, 1e15);
        return value < 0 ? std::nullopt : std::optional(int64_t(value));
    }

    /// UHD allows no second '=' in an argument, so a model's options are keys of their own.
    std::string model()
    {
        const std::string prefix = "channel.";
        std::vector<std::string> options;
        d_known.push_back(prefix + "KEY");
        for (const std::string& key : d_arguments.keys()) {
            if (key.rfind(prefix, 0) == 0)
                options.push_back(key.substr(prefix.size()) + "=" + text(key));
        }
        const std::string name = text("channel", "awgn");
        const char* joint = name.find(':') == std::string::npos ? ":" : ",";
        return name + (options.empty() ? "" : joint) + join(options, ",");
    }

    /// Likewise tone.KEY, pulse.KEY and step.KEY. A number tells several apart, as in tone2.freq.
    std::string interference()
    {
        std::map<std::string, std::string> items;
        for (const std::string kind : {"tone", "pulse", "step"}) {
            d_known.push_back(kind + ".KEY");
            for (const std::string& key : d_arguments.keys()) {
                const size_t dot = key.find_first_not_of("0123456789", kind.size());
                if (key.rfind(kind, 0) != 0 || dot == std::string::npos || key[dot] != '.')
                    continue;
                std::string& item = items[key.substr(0, dot)];
                item +=
                    concat(item.empty() ? kind + ":" : ",", key.substr(dot + 1), "=", text(key));
            }
        }
        std::string all;
        for (const auto& item : items)
            all += (all.empty() ? "" : "+") + item.second;
        return all;
    }

    void refuse_others() const
    {
        for (const std::string& key : d_arguments.keys()) {
            if (key != "type" && std::find(d_known.begin(), d_known.end(), key) == d_known.end())
                refuse("the virtual USRP has no argument '", key,
                       "'; an option of the channel's model is written channel.", key,
                       ". Choose from ", join(d_known, ", "));
        }
    }

private:
    const uhd::device_addr_t& d_arguments;
    std::vector<std::string> d_known;
};

} // namespace

device_options::device_options(const uhd::device_addr_t& arguments)
{
    argument_reader read(arguments);
    product = personality::named(read.text("product", product.name));
    channel.model = read.model();
    channel.interference = read.interference();
    channel.snr_db = read.number("snr", 20, -100, 200);
    channel.sfo_ppm = read.number("sfo_ppm", 0, -1000, 1000);
    channel.seed = read.count("seed").value_or(1);
    front_end.dc_offset = read.number("dc_offset", 0, -1, 1);
    front_end.iq_gain_db = read.number("iq_gain_db", 0, -20, 20);
    front_end.iq_phase_deg = read.number("iq_phase_deg", 0, -45, 45);
    front_end.adc_bits = 16;
    ppm = read.number("ppm", ppm, -1000, 1000);
    doppler_hz = read.number("doppler_hz", 0, 0, 1e6);
    if (const double clock = read.number("master_clock_rate", 0, 1e6, 1e9); clock > 0)
        master_clock_rate = clock;
    patience = read.number("patience", patience, 0, 3600);
    overflow_after = read.count("overflow_after");
    overflow_samples = read.count("overflow_samples").value_or(overflow_samples);
    stall_after = read.count("stall_after");
    late_by = read.number("late_by", 0, 0, 3600);
    send_to = read.text("send_to");
    listen_to = read.text("listen_to");
    peer = read.text("peer");
    if (arguments.has_key("peer") && peer.empty())
        refuse("peer needs the path of a socket, as in peer=/tmp/air");
    read.text("name");

    const double wanted = read.number("boards", 1, 1, max_channels);
    boards = int(wanted);
    if (boards != wanted || max_channels % boards != 0)
        refuse("boards must be 1, 2 or 4, not ", wanted);
    if (boards > 1 && product.has_b210_clock)
        refuse("B210s do not combine into one device, so boards must be 1");
    read.refuse_others();
}

} // namespace gr::diffmimo::usrp
