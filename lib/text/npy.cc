// SPDX-License-Identifier: GPL-3.0-or-later
#include "text/npy.h"

#include "text/spec.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace gr::diffmimo
{

namespace
{

template <class T>
double value_of(const char* bytes)
{
    T value;
    std::memcpy(&value, bytes, sizeof(value));
    return double(value);
}

/// IEEE 754 half precision.
double value_of_half(const char* bytes)
{
    const auto bits = int(value_of<uint16_t>(bytes));
    const int exponent = (bits >> 10) & 31;
    const int mantissa = (bits & 1023) + (exponent > 0 ? 1024 : 0);
    const double size =
        exponent == 31 ? HUGE_VAL : std::ldexp(mantissa, std::max(exponent, 1) - 25);
    return bits >= 0x8000 ? -size : size;
}

constexpr size_t max_axes = 64;

struct number_type {
    const char* name;
    size_t parts;
    size_t part_bytes;
    double (*read)(const char*);
};

constexpr std::array<number_type, 14> number_types{{
    {"c8", 2, 4, value_of<float>},
    {"c16", 2, 8, value_of<double>},
    {"f2", 1, 2, value_of_half},
    {"f4", 1, 4, value_of<float>},
    {"f8", 1, 8, value_of<double>},
    {"b1", 1, 1, value_of<uint8_t>},
    {"i1", 1, 1, value_of<int8_t>},
    {"u1", 1, 1, value_of<uint8_t>},
    {"i2", 1, 2, value_of<int16_t>},
    {"u2", 1, 2, value_of<uint16_t>},
    {"u4", 1, 4, value_of<uint32_t>},
    {"u8", 1, 8, value_of<uint64_t>},
    {"i4", 1, 4, value_of<int32_t>},
    {"i8", 1, 8, value_of<int64_t>},
}};

class npy_reader
{
public:
    npy_reader(std::istream& file, std::string path) : d_path(std::move(path)), d_file(file) {}

    npy_array read(size_t max_values)
    {
        read_header();
        npy_array array{shape(), {}};
        array.values = read_values<float>(count_of(array.shape, max_values));
        if (after_key("fortran_order").rfind("True", 0) == 0)
            array.values = last_axis_fastest(array);
        return array;
    }

    std::vector<double> read_series(size_t max_values)
    {
        read_header();
        const std::vector<size_t> axes = shape();
        const size_t count = count_of(axes, max_values);
        if (std::find(axes.begin(), axes.end(), count) == axes.end())
            reject("has shape (", join(axes, ", "), "), but one row of numbers is needed");
        std::vector<double> series;
        for (const std::complex<double>& value : read_values<double>(count)) {
            if (value.imag() != 0)
                reject("holds complex numbers, but real ones are needed");
            series.push_back(value.real());
        }
        return series;
    }

private:
    size_t count_of(const std::vector<size_t>& axes, size_t max_values) const
    {
        size_t count = 1;
        for (const size_t length : axes) {
            count *= length;
            if (count > max_values)
                reject("has shape (", join(axes, ", "), "), over the limit of ", max_values,
                       " values");
        }
        return count;
    }

    template <class... Parts>
    [[noreturn]] void reject(const Parts&... parts) const
    {
        refuse("'", d_path, "' ", parts...);
    }

    std::string take(size_t count)
    {
        std::string bytes(count, '\0');
        d_file.read(bytes.data(), std::streamsize(count));
        bytes.resize(d_file.gcount());
        return bytes;
    }

    void read_header()
    {
        const std::string start = take(8);
        if (start.empty())
            reject("is empty, not a NumPy .npy file");
        if (start.rfind("PK", 0) == 0)
            reject("is an .npz archive; save the one array with numpy.save");
        if (start.size() < 8 || start.rfind("\x93NUMPY", 0) != 0)
            reject("is not a NumPy .npy file");
        const std::string digits = take(start[6] == 1 ? 2 : 4);
        size_t length = 0;
        for (size_t i = 0; i < digits.size(); ++i)
            length |= size_t(uint8_t(digits[i])) << (8 * i);
        if (length > 0xffff)
            reject("has a damaged header");
        d_header = take(length);
    }

    /// The header is a Python dictionary. Returns all that follows the key's colon.
    std::string after_key(const std::string& key) const
    {
        const size_t colon = d_header.find(':', d_header.find(key));
        if (colon == std::string::npos)
            reject("has a damaged header, without ", key);
        return trimmed(d_header.substr(colon + 1));
    }

    std::vector<size_t> shape() const
    {
        const std::string text = after_key("shape");
        const size_t close = text.find(')');
        if (text.rfind('(', 0) != 0 || close == std::string::npos)
            reject("has a damaged shape");
        std::vector<size_t> lengths;
        for (const std::string& item : split(text.substr(1, close - 1), ',')) {
            if (item.empty())
                continue;
            uint32_t length = 0;
            const auto [rest, error] = std::from_chars(item.data(), &item[item.size()], length);
            if (error == std::errc::result_out_of_range)
                reject("has an axis of ", item.substr(0, 30), " values, which is over the limit");
            // Python 2 wrote an L after a long integer.
            if (error != std::errc() || (*rest != '\0' && *rest != 'L') ||
                lengths.size() == max_axes)
                reject("has a damaged shape");
            lengths.push_back(length);
        }
        return lengths;
    }

    template <class Real>
    std::vector<std::complex<Real>> read_values(size_t count)
    {
        const std::string text = after_key("descr");
        const std::string name = text.size() > 2 ? text.substr(2, text.find(text[0], 1) - 2) : "";
        const auto* type =
            std::find_if(number_types.begin(), number_types.end(),
                         [&](const number_type& known) { return name == known.name; });
        if (type == number_types.end())
            reject("does not hold plain numbers of a known type, but ",
                   text.substr(0, std::min<size_t>(text.find(','), 20)), "; save it as complex64");
        const bool swapped = (text[1] == '>') != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);

        // The array grows as it is read, so a header's claim alone allocates nothing.
        std::vector<std::complex<Real>> values;
        std::array<char, 16> bytes{};
        while (values.size() < count) {
            if (!d_file.read(bytes.data(), std::streamsize(type->parts * type->part_bytes)))
                reject("is cut short: it has ", values.size(), " of ", count, " values");
            std::array<double, 2> parts{};
            for (size_t part = 0; part < type->parts; ++part) {
                char* first = &bytes[part * type->part_bytes];
                if (swapped)
                    std::reverse(first, first + type->part_bytes);
                parts[part] = type->read(first);
                if (!(std::abs(parts[part]) < 1e15))
                    reject("has a value that is NaN, infinite or beyond 1e15");
            }
            values.emplace_back(Real(parts[0]), Real(parts[1]));
        }
        return values;
    }

    static std::vector<std::complex<float>> last_axis_fastest(const npy_array& array)
    {
        std::vector<std::complex<float>> values(array.values.size());
        for (size_t stored = 0; stored < values.size(); ++stored) {
            size_t rest = stored;
            size_t index = 0;
            for (const size_t length : array.shape) {
                index = index * length + rest % length;
                rest /= length;
            }
            values[index] = array.values[stored];
        }
        return values;
    }

    std::string d_path;
    std::istream& d_file;
    std::string d_header;
};

std::ifstream open_npy(const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    if (!file)
        refuse("'", path, "' cannot be opened: ", std::strerror(errno));
    if (std::filesystem::is_directory(path))
        refuse("'", path, "' is a folder, not a .npy file");
    return file;
}

} // namespace

npy_array read_npy(std::istream& file, const std::string& path, size_t max_values)
{
    return npy_reader(file, path).read(max_values);
}

npy_array read_npy(const std::string& path, size_t max_values)
{
    std::ifstream file = open_npy(path);
    return read_npy(file, path, max_values);
}

std::vector<double> read_npy_series(const std::string& path, size_t max_values)
{
    std::ifstream file = open_npy(path);
    return npy_reader(file, path).read_series(max_values);
}

} // namespace gr::diffmimo
