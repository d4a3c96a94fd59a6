// SPDX-License-Identifier: GPL-3.0-or-later
#include "text/saved_design.h"

#include "text/spec.h"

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

/// A design is one flat JSON object. Leaving out zero bytes reads its ASCII from UTF-16 too.
std::string read_design(const std::string& path, const std::string& key)
{
    constexpr size_t max_bytes = 1 << 22;
    std::ifstream file(path, std::ios::binary);
    if (!file)
        refuse(key, " '", path, "' cannot be opened: ", std::strerror(errno));
    std::string text(max_bytes, '\0');
    file.read(text.data(), max_bytes);
    text.erase(std::remove(text.begin(), text.end(), '\0'), text.end());
    return text;
}

/// Empty if the key is absent.
std::string value_of(const std::string& json, const std::string& key)
{
    const size_t colon = json.find(':', json.find('"' + key + '"'));
    const size_t first =
        colon == std::string::npos ? colon : json.find_first_not_of(" \t\r\n", colon + 1);
    if (first == std::string::npos)
        return {};
    if (json[first] != '"')
        return trimmed(json.substr(first, json.find_first_of(",}", first) - first));
    std::string value;
    for (size_t place = first + 1; place < json.size() && json[place] != '"'; ++place)
        value += json[place += json[place] == '\\' ? 1 : 0];
    return value;
}

} // namespace

std::string from_saved_design(const std::string& text, const std::string& key, int tx_antennas,
                              int slots)
{
    const bool prefixed = spec(key, text).name() == "file";
    if (!ends_with(text, ".json"))
        return ends_with(text, ".npy") && !prefixed ? "file:" + text : text;
    const std::string path = prefixed ? spec(key, text).argument() : text;
    const std::string json = read_design(path, key);
    const auto number = [&](const char* name) {
        return parse_number(value_of(json, name)).value_or(0);
    };
    if (number("version") > design_format_version)
        refuse(key, " '", path, "' is from a newer release of diffmimo");
    if (number("version") < 1 || value_of(json, key).empty() || number("tx_antennas") < 1)
        refuse(key, " '", path, "' is not a result of diffmimo design");
    if (number("tx_antennas") != tx_antennas || number("slots") != slots) {
        refuse(key, " '", path, "' is for tx_antennas ", number("tx_antennas"), " and slots ",
               number("slots"), "; use -M ", number("tx_antennas"), " -T ", number("slots"));
    }
    return value_of(json, key);
}

} // namespace gr::diffmimo
