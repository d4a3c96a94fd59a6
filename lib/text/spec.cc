// SPDX-License-Identifier: GPL-3.0-or-later
#include "text/spec.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace gr::diffmimo
{

std::string lower_case(std::string text)
{
    for (char& letter : text) {
        if (letter >= 'A' && letter <= 'Z')
            letter = char(letter - 'A' + 'a');
    }
    return text;
}

std::string trimmed(const std::string& text)
{
    const char* const blanks = " \t\r\n";
    const size_t first = text.find_first_not_of(blanks);
    if (first == std::string::npos)
        return {};
    return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::vector<std::string> split(const std::string& text, char separator)
{
    std::vector<std::string> parts;
    for (size_t start = 0; !text.empty() && start <= text.size();) {
        const size_t end = std::min(text.find(separator, start), text.size());
        parts.push_back(trimmed(text.substr(start, end - start)));
        start = end + 1;
    }
    return parts;
}

std::optional<double> parse_number(const std::string& text)
{
    std::string digits = lower_case(trimmed(text));
    if (const size_t prefix = digits.empty() ? 3 : std::string("kmg").find(digits.back());
        prefix < 3)
        digits.replace(digits.size() - 1, 1, concat("e", 3 * prefix + 3));
    std::istringstream stream(digits);
    stream.imbue(std::locale::classic());
    double number = 0;
    if (!(stream >> number) || !stream.eof() || !std::isfinite(number))
        return std::nullopt;
    return number;
}

spec::spec(std::string parameter, const std::string& text) : d_parameter(std::move(parameter))
{
    const size_t colon = text.find(':');
    d_name = lower_case(trimmed(text.substr(0, colon)));
    if (colon != std::string::npos)
        d_argument = text.substr(colon + 1);
}

void spec::allow(const std::vector<std::string>& keys) const
{
    std::set<std::string> seen;
    for (const std::string& item : split(trimmed(d_argument), ',')) {
        if (keys.empty())
            reject("takes no options, but got '", d_argument, "'");
        const size_t equals = item.find('=');
        if (equals == std::string::npos)
            reject("'", item, "' is not key=value; commas separate keys, and a list is 1/3/5");
        const std::string written = trimmed(item.substr(0, equals));
        const std::string key = lower_case(written);
        const auto matches = [&](const std::string& known) { return lower_case(known) == key; };
        if (std::none_of(keys.begin(), keys.end(), matches))
            reject("has no option '", written, "'; its options are ", join(keys, ", "));
        if (!seen.insert(key).second)
            reject("'", written, "' is given twice");
    }
}

std::optional<std::string> spec::value(const std::string& key) const
{
    for (const std::string& item : split(d_argument, ',')) {
        const size_t equals = item.find('=');
        if (equals != std::string::npos &&
            lower_case(trimmed(item.substr(0, equals))) == lower_case(key))
            return item.substr(equals + 1);
    }
    return std::nullopt;
}

double spec::number(const std::string& key, double fallback, double low, double high) const
{
    const auto text = value(key);
    if (!text)
        return fallback;
    const auto parsed = parse_number(*text);
    if (!parsed || *parsed < low || *parsed > high)
        reject(key, " must be a number from ", low, " to ", high, ", not '", *text, "'");
    return *parsed;
}

int spec::to_integer(const std::string& key, const std::string& text, int low, int high) const
{
    const auto parsed = parse_number(text);
    if (!parsed || *parsed != std::floor(*parsed) || *parsed < low || *parsed > high)
        reject(key, " must be a whole number from ", low, " to ", high, ", not '", text, "'");
    return int(*parsed);
}

int spec::integer(const std::string& key, int fallback, int low, int high) const
{
    const auto text = value(key);
    return text ? to_integer(key, *text, low, high) : fallback;
}

std::vector<int> spec::integers(const std::string& key, int low, int high) const
{
    std::vector<int> list;
    if (const auto text = value(key)) {
        if (text->empty())
            reject(key, " is empty; write a list as 1/3/5");
        for (const std::string& item : split(*text, '/'))
            list.push_back(to_integer(key, item, low, high));
    }
    return list;
}

} // namespace gr::diffmimo
