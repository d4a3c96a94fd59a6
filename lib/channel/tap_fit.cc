// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/tap_fit.h"

#include <Eigen/Cholesky>

namespace gr::diffmimo
{

tap_fit::tap_fit(std::vector<double> frequencies, const std::vector<double>& weights)
    : d_frequencies(std::move(frequencies)), d_turns(d_frequencies.size(), 1)
{
    const auto count = Eigen::Index(d_frequencies.size());
    const auto taps = Eigen::Index(weights.size());
    for (Eigen::Index tap = 0; tap < taps; ++tap) {
        for (const double frequency : d_frequencies)
            d_transform.push_back(std::polar(1.0, -2 * pi * frequency * double(tap)));
    }
    // With the transform A and K frequencies, h = (A^H A + K diag(w))^-1 A^H H.
    const Eigen::Map<const Eigen::MatrixXcd> transform(d_transform.data(), count, taps);
    Eigen::MatrixXcd normal = transform.adjoint().lazyProduct(transform);
    for (Eigen::Index tap = 0; tap < taps; ++tap)
        normal(tap, tap) += double(count) * weights[tap];
    const Eigen::LDLT<Eigen::MatrixXcd> factors(normal);
    for (Eigen::Index k = 0; k < count; ++k) {
        const Eigen::VectorXcd column = factors.solve(Eigen::VectorXcd(transform.row(k).adjoint()));
        d_inverse.insert(d_inverse.end(), column.data(), column.data() + taps);
    }
}

double tap_fit::fit(const cfloat* response, double delay, cfloat* taps)
{
    const size_t count = d_frequencies.size();
    const size_t length = d_inverse.size() / count;
    if (delay != d_delay) {
        d_delay = delay;
        for (size_t k = 0; k < count; ++k)
            d_turns[k] = std::polar(1.0, -2 * pi * d_frequencies[k] * delay);
    }
    std::vector<std::complex<double>> missed(count);
    std::vector<std::complex<double>> found(length);
    for (size_t k = 0; k < count; ++k) {
        missed[k] = std::complex<double>(response[k]) * d_turns[k];
        for (size_t tap = 0; tap < length; ++tap)
            found[tap] += d_inverse[k * length + tap] * missed[k];
    }
    for (size_t tap = 0; tap < length; ++tap) {
        taps[tap] = cfloat(found[tap]);
        for (size_t k = 0; k < count; ++k)
            missed[k] -= d_transform[tap * count + k] * found[tap];
    }
    double energy = 0;
    for (const auto& value : missed)
        energy += std::norm(value);
    return energy;
}

} // namespace gr::diffmimo
