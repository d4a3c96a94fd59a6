// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/code.h"

#include <array>

namespace gr::diffmimo
{

namespace
{

struct code_family {
    const char* name;
    std::unique_ptr<code> (*make)(const spec&, int tx_antennas, int slots);
};

constexpr std::array<code_family, 5> families{{
    {"duc", make_duc},
    {"adsm", make_adsm},
    {"sm", make_sm},
    {"gsm", make_gsm},
    {"blast", make_blast},
}};

} // namespace

std::unique_ptr<code> make_code(const std::string& text, int tx_antennas, int slots)
{
    const spec options("code", text);
    return find_named(families, "code", options.name()).make(options, tx_antennas, slots);
}

std::vector<std::string> code_families() { return names_of(families); }

int power_of_two_option(const spec& options, const std::string& key, int fallback, int low)
{
    const int value = options.integer(key, fallback, low, max_code_words);
    if ((value & (value - 1)) != 0)
        options.reject(key, " must be a power of two, so that words carry whole bits; not ", value);
    return value;
}

} // namespace gr::diffmimo
