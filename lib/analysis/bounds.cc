// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/design.h"
#include "code/families/blind_factors.h"
#include "link/scheme.h"
#include "uplink/uplink_config.h"

#include <boost/math/quadrature/gauss.hpp>

#include <bitset>

namespace gr::diffmimo
{

namespace
{

/// Paper D eq. 26 and 30, for the nearest word and summed over all. Eq. 26 shares a gain of 1 among
/// the receive antennas, so its SNR is N times ours.
figures blind_bounds(const modem_config& link, double snr)
{
    const std::vector<int> factors = link.book.family->diagonal_factors();
    const double antennas = link.book.tx_antennas();
    const double links = antennas * link.settings.rx_antennas;
    figures found;
    const auto add = [&](const std::string& kind, double bound) {
        std::optional<double>& nearest = found["pep_bound_" + kind];
        std::optional<double>& sum = found["ser_bound_" + kind];
        nearest = std::max(nearest.value_or(0), bound);
        sum = sum.value_or(0) + bound;
    };
    for (int step = 1; step < link.book.size(); ++step) {
        const double gap = snr / 4 * (1 - word_overlap(link.book.size(), factors, step) / antennas);
        add("many_rx", 0.75 * std::exp(-gap * links));
        add("many_tx", 0.75 * std::pow(1 + gap, -links));
    }
    return found;
}

/// For each pair of eigenvalues of D^H D, its weight in paper E eq. 51.
std::map<std::pair<double, double>, double> distance_spectrum(const uplink_code& code)
{
    const int count = 1 << code.word_bits();
    std::vector<matrix> words;
    std::map<std::pair<double, double>, double> spectrum;
    for (int label = 0; label < count; ++label) {
        words.push_back(code.word(label));
        for (int other = 0; other < label; ++other) {
            const auto difference = words[label] - words[other];
            const double half = difference.squaredNorm() / 2;
            const double spread =
                difference.cols() == 1
                    ? half
                    : std::hypot(difference.col(0).squaredNorm() - half,
                                 std::abs(difference.col(0).dot(difference.col(1))));
            const auto rounded = [](double value) { return std::round(value * 1e5) / 1e5; };
            spectrum[{rounded(half + spread), rounded(half - spread)}] +=
                2 * double(std::bitset<32>(label ^ other).count()) / (code.word_bits() * count);
        }
    }
    return spectrum;
}

/// Paper E eq. 51 and 67, with unit noise. Eq. 67 drops a 2 that eq. 66 has, and both leave out the
/// other users, whom we add to the noise of the second sub-block.
figures uplink_bounds(const uplink_config& link, double snr)
{
    constexpr int most_bits = 10;
    const uplink_code& code = link.code;
    if (code.word_bits() > most_bits)
        refuse("the measure bound is limited to words of ", most_bits, " bits, and code ",
               code.name(), " has ", code.word_bits());
    const auto spectrum = distance_spectrum(code);
    const auto union_bound = [&](double gain) {
        double sum = 0;
        for (const auto& entry : spectrum) {
            const auto moment = [&](double angle) {
                const double scale = gain / std::pow(std::sin(angle), 2);
                return std::pow((1 + scale * entry.first.first) * (1 + scale * entry.first.second),
                                -link.settings.rx_antennas);
            };
            sum += entry.second / pi *
                   boost::math::quadrature::gauss<double, 30>::integrate(moment, 0.0, pi / 2);
        }
        return sum;
    };
    const auto beta = [&](int others) {
        return snr * snr / ((1 + snr) * (1 + others * snr) + snr);
    };
    return {{"second_ber_bound", union_bound(beta(code.users - 1) / 4)},
            {"second_ber_bound_alone", union_bound(beta(0) / 4)},
            {"second_ber_bound_printed", union_bound(beta(0) / 2)}};
}

} // namespace

figures error_bounds(const link_config& config, double snr_db)
{
    const double snr = std::pow(10, snr_db / 10);
    if (config.is_uplink())
        return uplink_bounds(uplink_of(config), snr);
    if (plan_of(config).detection.kind != detector_kind::blind)
        refuse("the measure bound needs an uplink, or one of the detectors blind, msd1 and msd2");
    return blind_bounds(modem_of(config), snr);
}

} // namespace gr::diffmimo
