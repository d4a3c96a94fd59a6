// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/procrustes.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::diffmimo
{

procrustes::procrustes(int size, double phase_step)
    : d_size(size), d_phase_step(phase_step), d_entries(size_t(size) * size),
      d_work(2 * d_entries.size())
{
}

/// Greedily: the largest entry that is left takes its row and its column.
bool procrustes::round_to_sparse()
{
    const auto end = std::transform(d_entries.begin(), d_entries.end(), d_work.begin(),
                                    [](cdouble entry) { return std::norm(entry); });
    const auto smaller = [](cdouble a, cdouble b) { return a.real() < b.real(); };
    for (int left = d_size; left > 0; --left) {
        const auto largest = std::max_element(d_work.begin(), end, smaller) - d_work.begin();
        const double steps = std::round(std::arg(d_entries[largest]) / d_phase_step);
        const auto column = largest % d_size;
        for (ptrdiff_t i = 0; i < d_size; ++i) {
            d_work[largest - column + i] = d_work[i * d_size + column] = -1;
            d_entries[largest - column + i] = 0;
        }
        d_entries[largest] = std::polar(1.0, d_phase_step * steps);
    }
    return true;
}

/// Gauss-Jordan elimination with partial pivoting, which turns [X | I] in d_work into [I | X^-1].
void procrustes::invert()
{
    const int width = 2 * d_size;
    const auto row = [&](int index) { return &d_work[size_t(index) * width]; };
    std::fill(d_work.begin(), d_work.end(), 0);
    for (int i = 0; i < d_size; ++i) {
        std::copy_n(&(*this)(i, 0), d_size, row(i));
        row(i)[d_size + i] = 1;
    }
    for (int k = 0; k < d_size; ++k) {
        int pivot = k;
        for (int i = k + 1; i < d_size; ++i)
            pivot = std::norm(row(i)[k]) > std::norm(row(pivot)[k]) ? i : pivot;
        const cdouble scale = std::conj(row(pivot)[k]) / std::norm(row(pivot)[k]);
        for (int j = k; j < width; ++j)
            row(k)[j] = scale * std::exchange(row(pivot)[j], row(k)[j]);
        for (int i = 0; i < d_size; ++i) {
            const cdouble factor = row(i)[k];
            for (int j = k; i != k && j < width; ++j)
                row(i)[j] -= factor * row(k)[j];
        }
    }
}

/// Newton's iteration for the polar decomposition, X = (g X + X^-H / g) / 2, with the scaling
/// g^2 = |X^-1| / |X|. It keeps the singular vectors, and takes every singular value to 1.
bool procrustes::take_polar_factor()
{
    // Convergence is quadratic, so a step of 1e-7 leaves an error near a double's rounding.
    constexpr double last_step_energy = 1e-14;
    constexpr int most_steps = 20;
    const auto inverse = [&](int i, int j) { return d_work[size_t(2 * i + 1) * d_size + j]; };
    for (int step = 0; step < most_steps; ++step) {
        invert();
        double energy = 0;
        double inverse_energy = 0;
        for (int i = 0; i < d_size; ++i) {
            for (int j = 0; j < d_size; ++j) {
                energy += std::norm((*this)(i, j));
                inverse_energy += std::norm(inverse(i, j));
            }
        }
        const double scale = std::sqrt(std::sqrt(inverse_energy / energy));
        double step_energy = 0;
        for (int i = 0; i < d_size; ++i) {
            for (int j = 0; j < d_size; ++j) {
                const cdouble scaled = scale * (*this)(i, j);
                (*this)(i, j) = 0.5 * scaled + 0.5 / scale * std::conj(inverse(j, i));
                step_energy += std::norm((*this)(i, j) - scaled);
            }
        }
        if (step_energy < last_step_energy)
            return true;
    }
    return false;
}

} // namespace gr::diffmimo
