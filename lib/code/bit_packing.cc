// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/bit_packing.h"

#include <boost/endian/conversion.hpp>

#include <array>
#include <cmath>

namespace gr::diffmimo
{

namespace
{

constexpr int most_group_bits = 62;

int bits_in_digits(int64_t order, int digits)
{
    uint64_t numbers = 1;
    for (int digit = 0; digit < digits; ++digit)
        numbers *= uint64_t(order);
    return 63 - __builtin_clzll(numbers);
}

/// Calls visit(first carrier, carriers, bits) for each group.
template <class Visit>
void for_each_group(const bit_packing& packing, int carriers, Visit visit)
{
    const int full = bits_in_digits(packing.order, packing.group);
    for (int first = 0; first < carriers; first += packing.group) {
        const int digits = std::min(packing.group, carriers - first);
        visit(first, digits,
              digits == packing.group ? full : bits_in_digits(packing.order, digits));
    }
}

int64_t number_of(const int32_t* labels, int digits, int64_t order)
{
    int64_t number = 0;
    for (int digit = 0; digit < digits; ++digit)
        number = number * order + labels[digit];
    return number;
}

} // namespace

int bit_packing::largest_group(int order) { return int(most_group_bits / std::log2(order)); }

int bit_packing::usual_group(int order)
{
    const auto share = [&](int digits) {
        return bits_in_digits(order, digits) / (digits * std::log2(order));
    };
    int best = 1;
    for (int digits = 2; digits <= largest_group(order) && share(best) < 0.99; ++digits)
        best = share(digits) > share(best) + 1e-9 ? digits : best;
    return best;
}

int bit_packing::width(int carriers) const
{
    return carriers / group * bits_in_digits(order, group) +
           bits_in_digits(order, carriers % group);
}

void bit_packing::pack(const uint8_t* bits, std::vector<int32_t>& labels) const
{
    // The product gathers the low bits of eight bytes into its top byte, the first one highest.
    const int each = bits_in_digits(order, 1);
    if (group == 1 && each <= 8 && labels.size() >= 8) {
        const auto pick = [&](const uint8_t* first) {
            return int32_t((boost::endian::load_little_u64(first) & 0x0101010101010101) *
                               0x8040201008040201 >>
                           56);
        };
        const uint8_t* last = bits + each * labels.size() - 8;
        const int32_t mask = (1 << each) - 1;
        for (int32_t& label : labels) {
            const uint8_t* first = std::min(bits, last);
            bits += each;
            label = (pick(first) >> (first + 8 - bits)) & mask;
        }
        return;
    }
    for_each_group(*this, int(labels.size()), [&](int first, int digits, int count) {
        int64_t number = 0;
        for (int bit = 0; bit < count; ++bit)
            number = 2 * number + (*bits++ & 1);
        for (int digit = digits - 1; digit > 0; --digit, number /= order)
            labels[first + digit] = int32_t(number % order);
        labels[first] = int32_t(number);
    });
}

void bit_packing::unpack(const std::vector<int32_t>& labels, uint8_t* bits) const
{
    for_each_group(*this, int(labels.size()), [&](int first, int digits, int count) {
        const int64_t number = number_of(&labels[first], digits, order);
        while (count-- > 0)
            *bits++ = uint8_t((number >> count) & 1);
    });
}

void bit_packing::soft_bits(const planes& costs, const int32_t* best, const float* scale,
                            int carriers, float* bits) const
{
    for_each_group(*this, carriers, [&](int first, int digits, int count) {
        const int64_t decided = number_of(best + first, digits, order);
        std::array<std::array<float, 2>, most_group_bits> lowest;
        std::fill_n(lowest.begin(), count, std::array{HUGE_VALF, HUGE_VALF});
        float highest = 0;
        int64_t place = 1;
        for (int k = first + digits - 1; k >= first; --k, place *= order) {
            for (int label = 0; label < order; ++label) {
                const int64_t number = decided + (label - best[k]) * place;
                const float cost = scale[k] * (costs.at(label, k) - costs.at(best[k], k));
                highest = std::max(highest, cost);
                for (int bit = 0; bit < count && number >> count == 0; ++bit) {
                    float& least = lowest[bit][(number >> bit) & 1];
                    least = std::min(least, cost);
                }
            }
        }
        while (count-- > 0)
            *bits++ = std::min(lowest[count][0], highest) - std::min(lowest[count][1], highest);
    });
}

} // namespace gr::diffmimo
