// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/sample_format.h"

#include "text/spec.h"

#include <boost/endian/conversion.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::diffmimo
{

namespace
{

using boost::endian::order;

template <class T, order Order>
struct stored_as {
    /// Wide enough to hold every value of T exactly.
    using wide = std::conditional_t<sizeof(T) <= 2 || std::is_same_v<T, float>, float, double>;
    static constexpr wide scale = std::is_integral_v<T> ? wide(1ULL << (8 * sizeof(T) - 1)) : 1;
    static constexpr wide middle = std::is_unsigned_v<T> ? scale : 0;

    static float load(const char* bytes)
    {
        const T value = boost::endian::endian_load<T, sizeof(T), Order>(
            reinterpret_cast<const unsigned char*>(bytes));
        return float((wide(value) - middle) / scale);
    }

    static void store(float part, char* bytes)
    {
        wide value = part;
        if constexpr (std::is_integral_v<T>)
            value = std::rint(std::fmin(std::fmax(value * scale, -scale), scale - 1)) + middle;
        boost::endian::endian_store<T, sizeof(T), Order>(reinterpret_cast<unsigned char*>(bytes),
                                                         T(value));
    }

    static void decode(const char* stored, size_t stride, size_t count, gr_complex* samples)
    {
        for (size_t i = 0; i < count; ++i, stored += stride)
            samples[i] = {load(stored), load(stored + sizeof(T))};
    }

    static void encode(const gr_complex* samples, size_t count, char* stored, size_t stride)
    {
        for (size_t i = 0; i < count; ++i, stored += stride) {
            store(samples[i].real(), stored);
            store(samples[i].imag(), stored + sizeof(T));
        }
    }
};

template <class T, order Order = order::little>
constexpr sample_format format_of(const char* name)
{
    return {name, 2 * sizeof(T), stored_as<T, Order>::decode, stored_as<T, Order>::encode};
}

constexpr std::array formats{
    format_of<float>("cf32_le"),    format_of<float, order::big>("cf32_be"),
    format_of<double>("cf64_le"),   format_of<double, order::big>("cf64_be"),
    format_of<int32_t>("ci32_le"),  format_of<int32_t, order::big>("ci32_be"),
    format_of<int16_t>("ci16_le"),  format_of<int16_t, order::big>("ci16_be"),
    format_of<uint32_t>("cu32_le"), format_of<uint32_t, order::big>("cu32_be"),
    format_of<uint16_t>("cu16_le"), format_of<uint16_t, order::big>("cu16_be"),
    format_of<int8_t>("ci8"),       format_of<uint8_t>("cu8"),
};

} // namespace

const sample_format& find_sample_format(const std::string& name)
{
    return find_named(formats, "the sample type", name);
}

} // namespace gr::diffmimo
