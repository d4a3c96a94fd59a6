// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/design.h"
#include "code/basis.h"
#include "code/distances.h"
#include "code/families/blind_factors.h"
#include "code/portable_random.h"
#include "code/word_encoder.h"
#include "detect/tracking/alpha_rule.h"
#include "link/scheme.h"
#include "uplink/uplink_config.h"

#include <boost/math/tools/minima.hpp>

#include <set>
#include <utility>

namespace gr::diffmimo
{

namespace
{

template <class Use>
void send_uplink_words(const uplink_code& code, Use use)
{
    for (int label = 0; label < 1 << code.word_bits(); label += 1 << code.second.symbol_bits) {
        for (const cfloat state : code.first.points) {
            use(Eigen::VectorXcf::Unit(code.antennas, 0) * state);
            use(Eigen::VectorXcf(code.word(label).col(0).cast<cfloat>() * state));
        }
    }
}

/// Calls use(values) with the M values of each slot of a run of random words.
template <class Use>
void send_random_words(const link_config& config, Use use)
{
    if (config.is_uplink())
        return send_uplink_words(uplink_of(config).code, use);
    const codebook& book = modem_of(config).book;
    constexpr int lanes = tile_lanes;
    const int slots = book.slots();
    word_encoder encoder(book, lanes);
    portable_random random(1);
    Eigen::MatrixXcf sent(slots * lanes, book.tx_antennas());
    std::vector<cfloat*> antennas(book.tx_antennas());
    for (int m = 0; m < book.tx_antennas(); ++m)
        antennas[m] = sent.col(m).data();
    std::vector<int32_t> labels(lanes);
    for (int64_t values = 0; values < 1 << 21; values += sent.size()) {
        for (int32_t& label : labels)
            label = int32_t((random.uniform() + 1) / 2 * double(book.packing.order));
        if (!book.differential)
            encoder.restart();
        encoder.encode(labels.data(), antennas.data());
        for (int row = 0; row < sent.rows(); ++row)
            use(sent.row(row));
    }
}

/// Paper C table XII, for square words.
std::optional<double> multiplications_c(const link_settings& settings, const layers& shape)
{
    const spec options("code", settings.code);
    const double n = settings.rx_antennas;
    const double t = settings.slots;
    const double q = options.integer("Q", 1, 1, max_code_words);
    const bool rings = shape.ring_bits() > 0;
    if (options.name() == "dpsk" && t == 1)
        return rings ? 6 * n + 9 : 4 * n + 1;
    const std::map<std::string, double> own{
        {"tast", 4 * t * t * q + 5 * t * q}, {"dast", 4 * t * q + 5 * q},
        {"duc", 5 * t * shape.choices()},    {"adsm", 4 * t * t + 5 * t},
        {"isk", 2 * n * t + 4 * t},          {"dsm", 5 * t * shape.pattern_count()},
    };
    const auto found = own.find(options.name());
    if (found == own.end() || (shape.blocks > 1 && options.name() != "dsm") ||
        shape.ring_count() > 1)
        return std::nullopt;
    return 4 * n * t * t + found->second + (rings ? 2 * n + 3 : 0);
}

/// Paper E eq. 30, 47 and 48.
figures uplink_figures(const uplink_config& link)
{
    const uplink_code& code = link.code;
    const double n = link.settings.rx_antennas;
    const double shared = code.users * code.second_slots;
    const auto order = double(code.second.points.size());
    const double bits = code.users * code.block_bits();
    figures found{{"users", code.users},
                  {"block_bits", bits},
                  {"block_slots", code.block_slots()},
                  {"round_slots", link.format.lead_slots() + code.round_slots()},
                  {"bits_per_carrier", bits / code.block_slots()},
                  {"reference_overhead", double(code.reference_slots()) / code.round_slots()},
                  {"min_determinant", code.min_determinant()},
                  {"multiplications_e", {}}};
    if (code.second.symbols == 2)
        found["multiplications_e"] =
            code.first_slots() * (1 + n) * double(code.first.points.size()) +
            shared * (2 * n + 2 + 3 * n * order * order);
    return found;
}

/// The noise in Yhat summed over a frame, by carrying its covariance through paper A eq. 25.
template <class Step>
double summed_noise(double alpha, const matrix& first, int words, Step multiply)
{
    const double gain = 1 - alpha;
    matrix covariance = matrix::Identity(first.rows(), first.rows());
    double sum = 0;
    for (int word = 0; word < words; ++word) {
        covariance = multiply(word, multiply(word, covariance).adjoint());
        const matrix seen = covariance * first;
        const matrix kept = first.adjoint() * seen + matrix::Identity(first.cols(), first.cols());
        covariance +=
            gain * (gain * first * kept - seen) * first.adjoint() - gain * first * seen.adjoint();
        sum += covariance.trace().real();
    }
    return sum;
}

} // namespace

std::vector<cfloat> sent_values(const link_config& config, size_t most)
{
    std::set<std::pair<long, long>> seen;
    std::vector<cfloat> values;
    send_random_words(config, [&](const auto& slot) {
        for (Eigen::Index m = 0; m < slot.size() && values.size() < most; ++m) {
            // The odd offset keeps usual values off the edges between cells.
            const auto cell = [](float part) {
                return long(std::floor(double(part) * 1e5 + 0.3819));
            };
            const auto [re, im] = std::pair(cell(slot(m).real()), cell(slot(m).imag()));
            if (seen.count({re, im}) != 0)
                continue;
            values.push_back(slot(m));
            for (int near = 0; near < 9; ++near)
                seen.emplace(re + near / 3 - 1, im + near % 3 - 1);
        }
    });
    return values;
}

figures code_figures(const link_config& config, int payload_bytes)
{
    double active = 0;
    send_random_words(config, [&](const auto& slot) {
        active = std::max(active, double((slot.array().abs2() > 1e-10F).count()));
    });
    figures found{{"active_antennas", active},
                  {"diversity_sum", {}},
                  {"average_product", {}},
                  {"multiplications_b", {}},
                  {"multiplications_c", {}}};
    if (config.is_uplink()) {
        found.merge(uplink_figures(uplink_of(config)));
        return found;
    }
    const codebook& book = modem_of(config).book;
    const int antennas = book.tx_antennas();
    const layers* shape = book.family->structure();
    const burst_format& format = plan_of(config).format;
    found["bits_per_carrier"] = double(format.width()) / (format.map().carriers() * book.slots());
    found["reference_slots"] = book.reference_slots();
    found["modified_diversity_product"] = std::nullopt;
    if (const auto factors = book.family->diagonal_factors(); !factors.empty())
        found["modified_diversity_product"] =
            modified_diversity_product(int(book.packing.order), factors);
    const packet_info packet = plan_of(config).packet(payload_bytes, 0, 0);
    found["reference_overhead"] =
        1 - double(format.words(packet) * book.slots()) / double(format.body_slots(packet));
    if (!book.differential)
        return found;
    found["diversity_sum"] =
        std::sqrt(min_distance_squared(*book.family, matrix::Identity(antennas, antennas)) /
                  antennas) /
        2;
    found["average_product"] = average_product(*book.family, antennas);

    if (!book.packing.whole() || book.twice)
        return found;

    // Paper B eq. 14, for all receive antennas.
    const double in_basis = book.projection.nonzeros;
    const double in_state = shape != nullptr ? 1 : antennas;
    found["multiplications_b"] =
        config.settings().rx_antennas *
        (std::ldexp(2 * std::max(in_basis, in_state) + 1, book.bits + 1) +
         4.0 * antennas / book.slots() * (in_basis + in_state) + 4 * in_basis);
    if (shape != nullptr && book.slots() == antennas)
        found["multiplications_c"] = multiplications_c(config.settings(), *shape);
    return found;
}

figures static_alphas(const link_config& config)
{
    const int antennas = config.settings().tx_antennas;
    const int frame =
        config.settings().frame_slots > 0 ? config.settings().frame_slots : 20 * antennas;
    const int words = (frame - antennas) / config.settings().slots;
    figures found{{"frame_slots", frame},
                  {"alpha_b17", static_alpha(double(frame) / antennas)},
                  {"alpha_a34", {}},
                  {"alpha_a35", {}}};
    if (config.is_uplink())
        return found;
    const codebook& book = modem_of(config).book;
    if (!book.differential || !book.packing.whole() || book.twice ||
        double(words) * antennas * antennas * book.slots() > 1 << 23)
        return found;

    const matrix first = make_basis(book.basis_name, {*book.family, antennas, book.slots()})
                             .columns.leftCols(book.slots());
    const auto best_alpha = [&](auto noise) {
        return boost::math::tools::brent_find_minima(noise, 0.0, 1.0, 14).first;
    };
    // Eq. 35 takes every word to be the shift of eq. 6 with -1 in its corner.
    const auto shift_back = [&](int /*word*/, const matrix& rows) {
        matrix shifted(antennas, antennas);
        shifted << rows.bottomRows(antennas - 1), -rows.topRows(1);
        return shifted;
    };
    found["alpha_a35"] =
        best_alpha([&](double alpha) { return summed_noise(alpha, first, words, shift_back); });

    // Eq. 34 takes the code's own words, here a fixed random draw. At rest it is also eq. 32.
    if (antennas > 32)
        return found;
    const int frames = std::max(1, 2000 / words);
    found["alpha_a34"] = best_alpha([&](double alpha) {
        portable_random random(1);
        matrix inverse;
        double sum = 0;
        for (int index = 0; index < frames; ++index) {
            int drawn = -1;
            sum += summed_noise(alpha, first, words, [&](int word, const matrix& rows) {
                if (std::exchange(drawn, word) != word)
                    inverse = book.family
                                  ->apply(int((random.uniform() + 1) * std::ldexp(0.5, book.bits)),
                                          matrix::Identity(antennas, antennas))
                                  .adjoint();
                return matrix(inverse * rows);
            });
        }
        return sum;
    });
    return found;
}

} // namespace gr::diffmimo
