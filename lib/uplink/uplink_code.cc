// SPDX-License-Identifier: GPL-3.0-or-later
#include "uplink/uplink_code.h"

#include <set>

namespace gr::diffmimo
{

namespace
{

using kernels::pattern_table;

/// Labels count round the circle, as in table I.
pattern_table psk_table(const spec& options, const std::string& key, int fallback)
{
    const int order = power_of_two_option(options, key, fallback, 2);
    if (order > 1 << pattern_table::most_symbol_bits)
        options.reject(key, " is limited to ", 1 << pattern_table::most_symbol_bits);
    pattern_table table{1, 0, bits_for(order), {{}}, {}};
    for (int label = 0; label < order; ++label)
        table.points.emplace_back(std::polar(1.0, 2 * pi * label / order));
    return table;
}

/// Pairs come in sets that share no antenna, neighbours first; for four antennas that is table I.
/// Words on pairs that overlap can differ by rank one, unless each set has its own phase. Basar et
/// al., "Space-Time Block Coded Spatial Modulation".
void choose_pairs(int antennas, bool rotate, pattern_table& table)
{
    table.pattern_bits = bits_for(antennas * (antennas - 1) / 2 + 1) - 1;
    const size_t wanted = size_t{1} << table.pattern_bits;
    std::set<std::pair<int, int>> used;
    std::vector<int> set_of_pair;
    table.patterns.clear();
    int sets = 0;
    for (; used.size() < wanted; ++sets) {
        std::vector<bool> busy(antennas);
        for (int place = antennas; place < antennas * antennas && used.size() < wanted; ++place) {
            const int one = place % antennas;
            const int other = (one + place / antennas) % antennas;
            if (busy[one] || busy[other] || !used.insert(std::minmax(one, other)).second)
                continue;
            busy[one] = busy[other] = true;
            table.patterns.push_back({std::min(one, other), std::max(one, other)});
            set_of_pair.push_back(sets);
        }
    }
    const auto order = double(table.points.size());
    const double step = sets == 2 && order == 4 ? 0.61 : 2 * pi / (order * sets);
    for (size_t pair = 0; pair < wanted && rotate; ++pair)
        table.patterns[pair].turn = cfloat(std::polar(1.0, step * set_of_pair[pair]));
}

} // namespace

uplink_code::uplink_code(const spec& options, int tx_antennas) : antennas(tx_antennas)
{
    constexpr int most_antennas = 16;
    constexpr int most_first_slots = 512;
    const std::string& family = options.name();
    std::vector<std::string> keys{"users", "L", "L1", "slots", "blocks"};
    if (family == "stbc-sm")
        keys.emplace_back("rotate");
    options.allow(keys);
    users = options.integer("users", 4, 1, most_first_slots);
    second_slots = options.integer("slots", 4, 1, 4096);
    second = psk_table(options, "L", 4);
    first = psk_table(options, "L1", int(second.points.size()));
    const bool rotate = options.integer("rotate", 1, 0, 1) == 1;

    if (antennas > most_antennas || first_slots() > most_first_slots)
        options.reject("tx_antennas, which is each user's, is limited to ", most_antennas,
                       ", and users times that to ", most_first_slots);
    if (family == "mu-dsm") {
        second.pattern_bits = bits_for(antennas);
        if (1 << second.pattern_bits != antennas)
            options.reject("tx_antennas must be a power of two, not ", antennas);
        second.patterns.clear();
        for (int m = 0; m < antennas; ++m)
            second.patterns.push_back({m, m});
    } else {
        if (antennas < 2 || (family == "mu-alamouti" && antennas != 2))
            options.reject("tx_antennas must be 2", family == "stbc-sm" ? " or more" : "", ", not ",
                           antennas);
        if (second_slots % 2 != 0)
            options.reject("slots must be even, as an Alamouti word takes two");
        second.symbols = 2;
        choose_pairs(antennas, rotate, second);
    }

    // Enough for a packet of 1500 bytes at rate 1/2 on 52 carriers.
    constexpr int usual_round_bits = 472;
    blocks = options.integer("blocks", (usual_round_bits - 1) / block_bits() + 1, 1, 4096);
    d_name = concat(family, ":users=", users, ",L=", second.points.size(),
                    ",L1=", first.points.size(), ",slots=", second_slots, ",blocks=", blocks,
                    family == "stbc-sm" ? concat(",rotate=", int(rotate)) : "");
}

/// Eq. 20 and 21.
matrix uplink_code::word(int label) const
{
    const int order = int(second.points.size());
    const auto& pattern = second.patterns[label >> (second.symbols * second.symbol_bits)];
    const std::complex<double> last(second.points[label % order]);
    matrix sent = matrix::Zero(antennas, second.symbols);
    if (second.symbols == 1) {
        sent(pattern.first, 0) = last;
        return sent;
    }
    const std::complex<double> symbol(second.points[label / order % order]);
    sent.row(pattern.first) << symbol, last;
    sent.row(pattern.second) << -std::conj(last), std::conj(symbol);
    return sent * std::complex<double>(pattern.turn) / std::sqrt(2);
}

template <class Visit>
void uplink_code::for_each_overlap(Visit visit) const
{
    for (const auto& one : second.patterns) {
        for (const auto& other : second.patterns) {
            const int shared = int(one.first == other.first) + int(one.first == other.second) +
                               int(one.second == other.first) + int(one.second == other.second);
            const std::complex<double> turn(one.turn * std::conj(other.turn));
            for (size_t p = 0; p < second.points.size() && shared == 1; ++p) {
                for (size_t q = 0; q <= p; ++q)
                    visit(turn * std::complex<double>(second.points[p] + second.points[q]) / 2.0);
            }
        }
    }
}

double uplink_code::min_distance_squared() const
{
    double least = std::norm(second.points[1] - second.points[0]);
    if (second.symbols == 1)
        return second.patterns.size() > 1 ? std::min(least, 2.0) : least;
    for_each_overlap(
        [&](std::complex<double> overlap) { least = std::min(least, 4 - 2 * overlap.real()); });
    return least;
}

double uplink_code::min_determinant() const
{
    if (second.symbols == 1)
        return min_distance_squared();
    double least = std::pow(std::norm(second.points[1] - second.points[0]) / 2, 2);
    for_each_overlap([&](std::complex<double> overlap) {
        least = std::min(least, 3 - 4 * overlap.real() + std::norm(overlap));
    });
    constexpr double rounding = 1e-6;
    return least < rounding ? 0 : least;
}

double uplink_code::diversity_product() const
{
    return std::pow(min_determinant(), 0.5 / second.symbols) / 2;
}

} // namespace gr::diffmimo
