// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace gr::diffmimo
{

template <class... Parts>
std::string concat(const Parts&... parts)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(10);
    (text << ... << parts);
    return text.str();
}

/// Rejects a setting. The message says what is wrong, why, and what to do.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(concat(parts...));
}

/// Refuses a value outside [low, high], NaN included.
template <class T>
void require_range(const std::string& name, T value, T low, T high)
{
    if (!(value >= low && value <= high))
        refuse(name, " must be between ", low, " and ", high, ", not ", value);
}

template <class T>
std::string join(const std::vector<T>& items, const std::string& separator)
{
    std::string text;
    for (const T& item : items)
        text += concat(text.empty() ? "" : separator, item);
    return text;
}

std::string lower_case(std::string text);
std::string trimmed(const std::string& text);
std::vector<std::string> split(const std::string& text, char separator);

/// The finite number that is the whole of `text`, in any locale.
std::optional<double> parse_number(const std::string& text);

/// The `name` of each row of a table.
template <class Table>
std::vector<std::string> names_of(const Table& table)
{
    std::vector<std::string> names;
    names.reserve(table.size());
    for (const auto& row : table)
        names.emplace_back(row.name);
    return names;
}

/// The row of `table` with this name in any letter case, or a refusal that lists the names.
/// The texts are views because GCC takes a result to dangle if a temporary was passed by reference.
template <class Table>
const auto& find_named(const Table& table, std::string_view parameter, std::string_view name)
{
    for (const auto& row : table) {
        if (row.name == lower_case(trimmed(std::string(name))))
            return row;
    }
    refuse(parameter, " '", name, "' is unknown; choose from ", join(names_of(table), ", "));
}

/// A setting written `name`, `name:argument` or `name:key=value,key=value`, where a list is
/// `1/3/5`. Names and keys are read in any letter case.
class spec
{
public:
    /// `parameter` is what the user calls the setting; it starts each message.
    spec(std::string parameter, const std::string& text);

    const std::string& name() const { return d_name; }

    /// All that follows the colon, such as a path.
    const std::string& argument() const { return d_argument; }

    /// Refuses anything after the colon but these keys, each at most once. Call before reading any.
    void allow(const std::vector<std::string>& keys) const;

    std::optional<std::string> value(const std::string& key) const;
    bool has(const std::string& key) const { return value(key).has_value(); }
    double number(const std::string& key, double fallback, double low, double high) const;
    int integer(const std::string& key, int fallback, int low, int high) const;

    /// The argument of `name:NUMBER`, which messages call `what`.
    int integer_argument(const std::string& what, int fallback, int low, int high) const
    {
        return trimmed(d_argument).empty() ? fallback : to_integer(what, d_argument, low, high);
    }

    /// Empty if the key is absent.
    std::vector<int> integers(const std::string& key, int low, int high) const;

    template <class... Parts>
    [[noreturn]] void reject(const Parts&... parts) const
    {
        refuse(d_parameter, " ", d_name, ": ", parts...);
    }

private:
    int to_integer(const std::string& key, const std::string& text, int low, int high) const;

    std::string d_parameter;
    std::string d_name;
    std::string d_argument;
};

} // namespace gr::diffmimo
