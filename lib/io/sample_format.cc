// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/sample_format.h"

#include "text/spec.h"

#include <boost/endian/conversion.hpp>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace gr::diffmimo
{

namespace
{

using boost::endian::order;

template <class From, class To>
void volk_convert(const From* in, size_t count, To* out, float scale)
{
    if constexpr (std::is_same_v<From, int8_t>)
        volk_8i_s32f_convert_32f(out, in, scale, unsigned(count));
    else if constexpr (std::is_same_v<From, int16_t>)
        volk_16i_s32f_convert_32f(out, in, scale, unsigned(count));
    else if constexpr (std::is_same_v<To, int8_t>)
        volk_32f_s32f_convert_8i(out, in, scale, unsigned(count));
    else
        volk_32f_s32f_convert_16i(out, in, scale, unsigned(count));
}

template <class T, order Order, size_t Bytes>
struct stored_as {
    /// Wide enough to hold every value of T exactly.
    using wide = std::conditional_t<sizeof(T) <= 2 || std::is_same_v<T, float>, float, double>;
    static constexpr wide scale = std::is_integral_v<T> ? wide(1ULL << (8 * Bytes - 1)) : 1;
    static constexpr wide middle = std::is_unsigned_v<T> ? scale : 0;

    static float load(const char* bytes)
    {
        const T value = boost::endian::endian_load<T, Bytes, Order>(
            reinterpret_cast<const unsigned char*>(bytes));
        return float((wide(value) - middle) / scale);
    }

    static void store(T value, char* bytes)
    {
        boost::endian::endian_store<T, Bytes, Order>(reinterpret_cast<unsigned char*>(bytes),
                                                     value);
    }

    static T quantise(wide value)
    {
        if constexpr (std::is_integral_v<T>)
            value = std::rint(std::fmin(std::fmax(value * scale, -scale), scale - 1)) + middle;
        return T(value);
    }

    static void decode(const char* stored, size_t stride, size_t count, gr_complex* samples)
    {
        if constexpr (sizeof(T) <= 2 && std::is_signed_v<T> && Order == order::native) {
            if (stride == 2 * sizeof(T) && reinterpret_cast<uintptr_t>(stored) % sizeof(T) == 0) {
                volk_convert(reinterpret_cast<const T*>(stored), 2 * count,
                             reinterpret_cast<float*>(samples), scale);
                return;
            }
        }
        if constexpr (std::is_same_v<T, float> && Order == order::native) {
            for (size_t i = 0; i < count; ++i)
                std::memcpy(samples + i, stored + i * stride, sizeof(gr_complex));
            return;
        }
        // Gathering the others into a row for VOLK takes longer than this whole loop.
        for (size_t i = 0; i < count; ++i, stored += stride)
            samples[i] = {load(stored), load(stored + Bytes)};
    }

    static void encode(const gr_complex* samples, size_t count, char* stored, size_t stride)
    {
        // VOLK's conversion to 32 bits overflows at full scale.
        if constexpr (sizeof(T) > 2) {
            for (size_t i = 0; i < count; ++i, stored += stride) {
                store(quantise(samples[i].real()), stored);
                store(quantise(samples[i].imag()), stored + Bytes);
            }
        } else {
            std::array<std::make_signed_t<T>, 2048> parts;
            for (size_t done = 0; done < 2 * count; done += parts.size()) {
                const size_t size = std::min(parts.size(), 2 * count - done);
                volk_convert(reinterpret_cast<const float*>(samples) + done, size, parts.data(),
                             scale);
                for (size_t i = 0; i < size; i += 2, stored += stride) {
                    store(T(parts[i] + int(middle)), stored);
                    store(T(parts[i + 1] + int(middle)), stored + sizeof(T));
                }
            }
        }
    }
};

template <class T, order Order = order::little, size_t Bytes = sizeof(T)>
constexpr sample_format format_of(const char* name)
{
    return {name, 2 * Bytes, stored_as<T, Order, Bytes>::decode,
            stored_as<T, Order, Bytes>::encode};
}

constexpr std::array formats{
    format_of<float>("cf32_le"),
    format_of<float, order::big>("cf32_be"),
    format_of<double>("cf64_le"),
    format_of<double, order::big>("cf64_be"),
    format_of<int32_t>("ci32_le"),
    format_of<int32_t, order::big>("ci32_be"),
    format_of<int16_t>("ci16_le"),
    format_of<int16_t, order::big>("ci16_be"),
    format_of<uint32_t>("cu32_le"),
    format_of<uint32_t, order::big>("cu32_be"),
    format_of<uint16_t>("cu16_le"),
    format_of<uint16_t, order::big>("cu16_be"),
    format_of<int8_t>("ci8"),
    format_of<uint8_t>("cu8"),
    format_of<int32_t, order::little, 3>("ci24_le"), // of WAV files
};

} // namespace

const sample_format& find_sample_format(const std::string& name)
{
    return find_named(formats, "the sample type", name);
}

} // namespace gr::diffmimo
