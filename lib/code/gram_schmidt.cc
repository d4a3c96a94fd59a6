// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/gram_schmidt.h"

#include "code/layers.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

matrix orthonormalised(matrix columns)
{
    for (int column = 0; column < columns.cols(); ++column) {
        for (int before = 0; before < column; ++before)
            columns.col(column) -=
                columns.col(before).dot(columns.col(column)) * columns.col(before);
        columns.col(column).normalize();
    }
    return columns;
}

/// Appendix A, for ADSM with O = 2. The entries are as printed: despite the superscript H there,
/// it is they and not their conjugates that have the stated distances.
const char* papers_first_column(const basis_use& use, int active)
{
    if (use.slots == 1 && use.tx_antennas == 4 && active == 2)
        return "gsp:e=0/0/-0.753584/0.112447/0/0/-0.218968/-0.609525";
    if (use.slots == 1 && use.tx_antennas == 16 && active == 12) {
        return "gsp:e=0.415493/0.200765/0.0319892/-0.0912603/-0.10222/0.0535648/0.102279/0.0610215/"
               "0.259023/0.410754/-0.0230858/0.00884931/-0.0521544/-0.115707/0/0/0.115496/"
               "-0.0806238/"
               "0.295856/-0.044537/0.377234/0.373951/-0.0332786/-0.30913/0/0/-0.0848214/0.0480732/"
               "0/0/0/0";
    }
    return nullptr;
}

basis listed_basis(const spec& options, const basis_use& use)
{
    options.allow({"e"});
    const auto parts = split(options.value("e").value_or(""), '/');
    std::vector<std::complex<float>> values;
    for (size_t i = 0; i + 1 < parts.size(); i += 2)
        values.emplace_back(parse_number(parts[i]).value_or(2),
                            parse_number(parts[i + 1]).value_or(2));
    if (parts.size() != size_t{2} * use.tx_antennas * use.slots)
        options.reject("e has ", parts.size(), " numbers, but tx_antennas ", use.tx_antennas,
                       " and slots ", use.slots, " need ", 2 * use.tx_antennas * use.slots);
    return {
        "gsp:e=" + join(parts, "/"),
        completed(exactly_orthonormal(options, "e", values.data(), use.tx_antennas, use.slots))};
}

} // namespace

/// Without listed entries it is the best of a few seeded draws. Climbing would do better, but would
/// let two machines' rounding lead them to different bases.
basis gram_schmidt_basis(const spec& options, const basis_use& use)
{
    if (options.argument().find('=') != std::string::npos)
        return listed_basis(options, use);
    const int active = options.integer_argument("P", use.tx_antennas, use.slots, use.tx_antennas);
    const std::string name = concat("gsp:", active);
    if (const char* listed = papers_first_column(use, active))
        return {name, listed_basis(spec("basis", listed), use).columns};

    const projection_designer designer(use, active);
    portable_random random(1);
    matrix best = designer.random_start(random);
    double widest = 0;
    for (int draw = 0; draw < 64 && designer.can_rate(); ++draw) {
        const matrix first = designer.random_start(random);
        if (const double distance = designer.min_distance_squared(first);
            distance > widest + 1e-6) {
            widest = distance;
            best = first;
        }
    }
    return {name, completed(best)};
}

std::string gram_schmidt_name(const matrix& first)
{
    std::vector<double> parts;
    for (int row = 0; row < first.rows(); ++row) {
        for (int column = 0; column < first.cols(); ++column) {
            for (const double part : {first(row, column).real(), first(row, column).imag()})
                parts.push_back(std::round(part * 1e6) / 1e6 + 0.0);
        }
    }
    return "gsp:e=" + join(parts, "/");
}

projection_designer::projection_designer(const basis_use& use, int active)
    : d_antennas(use.tx_antennas), d_slots(use.slots), d_active(active)
{
    constexpr double max_terms = 1 << 21;
    const layers* shape = use.words.structure();
    const int ring_bits = shape != nullptr ? shape->ring_bits() : 0;
    const double words = std::ldexp(1, use.words.bits() - ring_bits);
    // In a group, every difference is one from the identity.
    const double firsts = shape != nullptr && shape->is_group ? 1 : words;
    if (!use.words.differential() ||
        firsts * words * d_antennas * (shape != nullptr ? 1 : d_antennas) > max_terms ||
        words * d_antennas * d_antennas > 16 * max_terms)
        return;
    for (int first = 0; first < firsts; ++first) {
        const matrix inverse =
            use.words.apply(first << ring_bits, matrix::Identity(d_antennas, d_antennas)).adjoint();
        for (int second = first + 1; second < words; ++second) {
            const matrix step =
                use.words.apply(second << ring_bits, matrix::Identity(d_antennas, d_antennas));
            const matrix difference = first == 0 && firsts == 1 ? step : matrix(inverse * step);
            for (int index = 0; index < difference.size(); ++index) {
                if (std::norm(difference(index)) > 1e-20)
                    d_terms.push_back({index % d_antennas, index / d_antennas, difference(index)});
            }
            d_ends.push_back(d_terms.size());
        }
    }
}

matrix projection_designer::random_start(portable_random& random) const
{
    matrix first = random.uniform_matrix(d_antennas, d_slots);
    std::vector<int> rows(d_antennas);
    std::iota(rows.begin(), rows.end(), 0);
    for (int left = d_antennas; left > d_active; --left) {
        std::swap(rows[random.below(left)], rows[left - 1]);
        first.row(rows[left - 1]).setZero();
    }
    return orthonormalised(first);
}

void projection_designer::find_distances(const matrix& first, std::vector<double>& distances) const
{
    const matrix overlap = first * first.adjoint();
    distances.clear();
    size_t index = 0;
    for (const size_t end : d_ends) {
        double sum = 0;
        for (; index < end; ++index)
            sum +=
                (d_terms[index].value * overlap(d_terms[index].column, d_terms[index].row)).real();
        distances.push_back(2 * (d_slots - sum));
    }
}

double projection_designer::min_distance_squared(const matrix& first) const
{
    std::vector<double> distances;
    find_distances(first, distances);
    return *std::min_element(distances.begin(), distances.end());
}

matrix projection_designer::climb(matrix first, const std::function<bool()>& go_on) const
{
    constexpr int steps = 400;
    const Eigen::VectorXcd in_use =
        (first.rowwise().norm().array() > 0).cast<std::complex<double>>();
    std::vector<double> distances;
    for (int step = 0; step < steps && go_on(); ++step) {
        const double left = std::pow(1e-3, double(step) / steps);
        find_distances(first, distances);
        const double least = *std::min_element(distances.begin(), distances.end());
        const double softness = (least + 0.01) * left * 0.5;
        matrix pull = matrix::Zero(d_antennas, d_antennas);
        for (size_t pair = 0; pair < distances.size(); ++pair) {
            const double gap = (distances[pair] - least) / softness;
            const double weight = gap < 12 ? std::exp(-gap) : 0;
            for (size_t index = pair == 0 ? 0 : d_ends[pair - 1];
                 weight > 0 && index < d_ends[pair]; ++index)
                pull(d_terms[index].row, d_terms[index].column) -= weight * d_terms[index].value;
        }
        matrix gradient = in_use.asDiagonal() * ((pull + pull.adjoint()) * first);
        gradient -= first * (first.adjoint() * gradient);
        first = orthonormalised(first + 0.1 * left / (gradient.norm() + 1e-12) * gradient);
    }
    return first;
}

} // namespace gr::diffmimo
