// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/distances.h"

#include "kernels/planes.h"

#include <Eigen/LU>

#include <bitset>

namespace gr::diffmimo
{

namespace
{

/// The columns of X^H X'.
void relative_word(const element* first, const element* second, int size,
                   std::vector<int>& column_of, std::vector<element>& relative)
{
    column_of.resize(size);
    relative.resize(size);
    for (int column = 0; column < size; ++column)
        column_of[first[column].source] = column;
    for (int column = 0; column < size; ++column) {
        const int row = column_of[second[column].source];
        relative[column] = {row, second[column].turn - first[row].turn};
    }
}

/// Calls visit(X^H X', whether they are the same) for pairs of dispersion matrices, while it
/// returns true. Most TAST codes are not groups, and for those every pair counts.
template <class Visit>
void for_each_dispersion_pair(const layers& shape, Visit visit)
{
    const int size = shape.block_size;
    const int firsts = shape.is_group ? 1 : shape.choices();
    require_few_pairs(shape.choices(), size, shape.is_group);
    std::vector<int> scratch;
    std::vector<element> relative;
    for (int first = 0; first < firsts; ++first) {
        for (int second = first; second < shape.choices(); ++second) {
            relative_word(&shape.dispersions[size_t(first) * size],
                          &shape.dispersions[size_t(second) * size], size, scratch, relative);
            if (!visit(relative, first == second))
                return;
        }
    }
}

/// The log of |det(I - x W)|: each cycle of the permutation gives 1 less the product of its
/// entries.
double log_determinant(const std::vector<element>& word, uint32_t symbol, std::vector<char>& seen)
{
    seen.assign(word.size(), 0);
    double sum = 0;
    for (size_t start = 0; start < word.size(); ++start) {
        if (seen[start] != 0)
            continue;
        uint32_t turn = 0;
        for (size_t column = start; seen[column] == 0; column = word[column].source) {
            seen[column] = 1;
            turn += word[column].turn + symbol;
        }
        sum += std::log(2 * std::sin(pi * turn * 0x1p-32));
    }
    return sum;
}

/// Within one block, whose columns have the overlaps E E^H. The nearest symbol is found by
/// rounding.
double block_distance(const layers& shape, const matrix& overlap, double give_up)
{
    const double energy = overlap.trace().real();
    const double step = 2 * pi / shape.phases;
    double least = shape.phases > 1 ? energy * std::norm(std::polar(1.0, step) - 1.0) : HUGE_VAL;
    for_each_dispersion_pair(shape, [&](const std::vector<element>& word, bool same) {
        std::complex<double> sum;
        for (int column = 0; column < shape.block_size && !same; ++column) {
            if (const auto weight = overlap(column, word[column].source); weight != 0.0)
                sum += std::polar(1.0, 2 * pi * word[column].turn * 0x1p-32) * weight;
        }
        if (!same)
            least =
                std::min(least, 2 * (energy - std::abs(sum) *
                                                  std::cos(std::remainder(std::arg(sum), step))));
        return least >= give_up;
    });
    return least;
}

double pairwise_distance(const code& words, const matrix& projection, double give_up)
{
    const bool group = words.structure() != nullptr && words.structure()->is_group;
    if (words.bits() > bits_for(group ? max_code_words : max_paired_words)) {
        refuse("code ", words.name(), " has words of ", words.bits(),
               " bits, too many to search unless they are square; set slots to ",
               projection.rows());
    }
    const int count = 1 << words.bits();
    const auto sent = [&](int label) {
        return Eigen::VectorXcd(words.apply(label, projection).reshaped());
    };
    matrix firsts(projection.size(), group ? 1 : count);
    double least = HUGE_VAL;
    for (int label = 0; label < count && least >= give_up; ++label) {
        const Eigen::VectorXcd word = sent(label);
        for (int first = 0; first < std::min(label, int(firsts.cols())); ++first)
            least = std::min(least, (firsts.col(first) - word).squaredNorm());
        if (label < firsts.cols())
            firsts.col(label) = word;
    }
    return least;
}

double unit_distance(const code& words, const matrix& projection, double give_up)
{
    const layers* shape = words.structure();
    if (const auto known = words.min_distance_squared(int(projection.cols())))
        return *known;
    if (shape == nullptr || (shape->blocks > 1 && projection.cols() < projection.rows()))
        return pairwise_distance(words, projection, give_up);
    if (shape->blocks == 1)
        return block_distance(*shape, projection * projection.adjoint(), give_up);
    // Two patterns differ in all blocks if they are cyclic shifts, and else in two at least.
    const int moved = shape->pattern_count() == shape->blocks ? shape->blocks : 2;
    return std::min(
        2.0 * moved * shape->block_size,
        block_distance(*shape, matrix::Identity(shape->block_size, shape->block_size), give_up));
}

/// Calls visit(label, label', log |det(X - X')|) for every pair. False if there are too many.
template <class Visit>
bool for_each_determinant(const code& words, int antennas, Visit visit)
{
    if (!words.packing().whole())
        return false;
    const layers* shape = words.structure();
    const int ring_bits = shape != nullptr ? shape->ring_bits() : 0;
    const double pairs = std::ldexp(0.5, 2 * (words.bits() - ring_bits));
    if (pairs * antennas * (shape != nullptr ? 1 : antennas) >
        (shape != nullptr ? 1 << 23 : 1 << 28))
        return false;
    const int count = 1 << (words.bits() - ring_bits);
    std::vector<matrix> dense;
    std::vector<element> sparse(shape != nullptr ? size_t(count) * antennas : 0);
    std::vector<element> relative;
    std::vector<int> scratch;
    std::vector<char> seen;
    for (int label = 0; label < count; ++label) {
        if (shape != nullptr)
            shape->unpack(label << ring_bits, &sparse[size_t(label) * antennas]);
        else
            dense.push_back(words.apply(label, matrix::Identity(antennas, antennas)));
        for (int other = 0; other < label; ++other) {
            if (shape != nullptr)
                relative_word(&sparse[size_t(other) * antennas], &sparse[size_t(label) * antennas],
                              antennas, scratch, relative);
            visit(label, other,
                  shape != nullptr
                      ? log_determinant(relative, 0, seen)
                      : std::log(std::abs((dense[label] - dense[other]).determinant())));
        }
    }
    return true;
}

} // namespace

void require_few_pairs(int matrices, int size, bool is_group)
{
    constexpr double max_work = 1 << 28;
    if ((is_group ? 1.0 : matrices) * matrices * size > max_work)
        refuse("code has too many matrices to compare (", matrices, "); use a smaller Q or L");
}

double min_distance_squared(const code& words, const matrix& projection, double give_up)
{
    const double unit = std::max(0.0, unit_distance(words, projection, give_up));
    const layers* shape = words.structure();
    if (shape == nullptr || shape->ring_bits() == 0)
        return unit;
    const double lowest = shape->rings.levels[0];
    const double gap = shape->rings.levels[1] - lowest;
    return std::min(unit * lowest * lowest,
                    gap * gap * double(projection.cols()) / shape->ring_count());
}

double diversity_product(const code& words, int tx_antennas, double give_up)
{
    if (const auto known = words.diversity_product())
        return *known;
    const layers* shape = words.structure();
    // Words that differ in one block alone have a singular difference.
    if (!words.differential() || (shape != nullptr && shape->blocks > 1 && shape->block_bits() > 0))
        return 0;
    // A difference that has the same distance for every basis is a scaled unitary matrix.
    if (const auto known = words.min_distance_squared(1))
        return std::sqrt(*known) / 2;
    double least = HUGE_VAL;
    if (shape == nullptr || shape->blocks > 1) {
        if (!for_each_determinant(words, tx_antennas,
                                  [&](int, int, double value) { least = std::min(least, value); }))
            return 0;
    } else {
        const double limit = tx_antennas * std::log(2 * give_up);
        std::vector<char> seen;
        for_each_dispersion_pair(*shape, [&](const std::vector<element>& word, bool same) {
            for (int phase = same ? 1 : 0; phase < shape->phases && least >= limit; ++phase)
                least = std::min(least, log_determinant(word, turn_of(phase, shape->phases), seen));
            return least >= limit;
        });
    }
    return std::exp(least / tx_antennas) / 2;
}

std::optional<double> average_product(const code& words, int tx_antennas)
{
    double sum = 0;
    int highest = 0;
    const auto add = [&](int label, int other, double log_det) {
        sum += 2 * double(std::bitset<32>(label ^ other).count()) * std::exp(-2 * log_det);
        highest = label;
    };
    if (!words.differential() || !for_each_determinant(words, tx_antennas, add) || highest == 0)
        return std::nullopt;
    const int bits = bits_for(highest + 1);
    return std::pow(2.0 / (bits + 1) * sum / (highest + 1) / bits, -0.5 / tx_antennas) / 2;
}

} // namespace gr::diffmimo
