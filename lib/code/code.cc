// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/code.h"

#include <boost/crc.hpp>

#include <array>

namespace gr::diffmimo
{

namespace
{

struct code_family {
    const char* name;
    code_maker* make;
};

constexpr std::array<code_family, 18> families{{
    {"dpsk", make_dpsk},
    {"star-qam", make_dpsk},
    {"duc", make_duc},
    {"mduc", make_mduc},
    {"dduc", make_dduc},
    {"dicyclic", make_dicyclic},
    {"ostbc", make_ostbc},
    {"adsm", make_adsm},
    {"fe-dsm", make_adsm},
    {"dsm", make_dsm},
    {"isk", make_isk},
    {"dstbc-isk", make_isk},
    {"dast", make_dast},
    {"tast", make_tast},
    {"file", make_user_code},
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

std::vector<std::string> code_family_names() { return names_of(families); }

std::string digest(const std::vector<std::complex<float>>& values)
{
    boost::crc_32_type crc;
    for (const auto value : values) {
        const std::string text =
            concat(std::lround(value.real() * 1e4), " ", std::lround(value.imag() * 1e4), " ");
        crc.process_bytes(text.data(), text.size());
    }
    return concat(crc.checksum());
}

int power_of_two_option(const spec& options, const std::string& key, int fallback, int low)
{
    const int value = options.integer(key, fallback, low, max_code_words);
    if ((value & (value - 1)) != 0)
        options.reject(key, " must be a power of two, so that words carry whole bits; not ", value);
    return value;
}

} // namespace gr::diffmimo
