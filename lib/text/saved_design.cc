// SPDX-License-Identifier: GPL-3.0-or-later
#include "text/saved_design.h"

#include "text/spec.h"

// Boost 1.74's parser needs these, and prints a notice unless they are asked for.
#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/locale/encoding_utf.hpp>
#include <boost/property_tree/json_parser.hpp>

#include <algorithm>
#include <cstring>
#include <fstream>

namespace gr::diffmimo
{

namespace
{

bool ends_with(const std::string& text, const std::string& end)
{
    return text.size() >= end.size() && lower_case(text.substr(text.size() - end.size())) == end;
}

/// JSON starts with ASCII, so the place of its zero bytes shows UTF-16 and UTF-32 without a mark.
std::string as_utf8(const std::string& bytes)
{
    if (bytes.size() < 4 || bytes.find('\0') >= 4)
        return bytes;
    const bool big = bytes[0] == '\0' || bytes[0] == '\xfe';
    const size_t width = bytes.compare(big ? 0 : 2, 2, "\0\0", 2) == 0 ? 4 : 2;
    std::u32string units(bytes.size() / width, 0);
    for (size_t i = 0; i < units.size() * width; ++i)
        units[i / width] |= char32_t(uint8_t(bytes[i]))
                            << 8 * (big ? width - 1 - i % width : i % width);
    using boost::locale::conv::utf_to_utf;
    return width == 4 ? utf_to_utf<char>(units)
                      : utf_to_utf<char>(std::u16string(units.begin(), units.end()));
}

boost::property_tree::ptree parse_design(std::istream& file, const std::string& name)
{
    constexpr size_t max_bytes = 1 << 22;
    constexpr int max_brackets = 100;
    std::string bytes;
    for (char byte = 0; bytes.size() <= max_bytes && file.get(byte);)
        bytes += byte;
    if (bytes.size() > max_bytes)
        refuse(name, " is over the limit of 4 MiB");
    // A design is one flat object, and the parser recurses at each bracket.
    const auto opens = [](char byte) { return byte == '[' || byte == '{'; };
    if (std::count_if(bytes.begin(), bytes.end(), opens) > max_brackets)
        refuse(name, " is not a result of diffmimo design");
    boost::property_tree::ptree design;
    try {
        std::istringstream text(as_utf8(bytes));
        boost::property_tree::read_json(text, design);
    } catch (const boost::property_tree::json_parser_error& failure) {
        refuse(name, " is not valid JSON: ", failure.message(), " in line ", failure.line());
    }
    return design;
}

} // namespace

std::string read_design(std::istream& file, const std::string& path, const std::string& key,
                        int tx_antennas, int slots)
{
    const std::string name = concat(key, " '", path, "'");
    const auto design = parse_design(file, name);
    const auto number = [&](const char* field) {
        return parse_number(design.get(field, "")).value_or(0);
    };
    if (number("version") > design_format_version)
        refuse(name, " is from a newer release of diffmimo");
    if (number("version") < 1 || design.get(key, "").empty() || number("tx_antennas") < 1)
        refuse(name, " is not a result of diffmimo design");
    if (number("tx_antennas") != tx_antennas || number("slots") != slots) {
        refuse(name, " is for tx_antennas ", number("tx_antennas"), " and slots ", number("slots"),
               "; use -M ", number("tx_antennas"), " -T ", number("slots"));
    }
    return design.get(key, "");
}

std::string from_saved_design(const std::string& text, const std::string& key, int tx_antennas,
                              int slots)
{
    const bool prefixed = spec(key, text).name() == "file";
    if (!ends_with(text, ".json"))
        return ends_with(text, ".npy") && !prefixed ? "file:" + text : text;
    const std::string path = prefixed ? spec(key, text).argument() : text;
    std::ifstream file(path, std::ios::binary);
    if (!file)
        refuse(key, " '", path, "' cannot be opened: ", std::strerror(errno));
    return read_design(file, path, key, tx_antennas, slots);
}

} // namespace gr::diffmimo
