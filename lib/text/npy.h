// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <iosfwd>
#include <string>
#include <vector>

namespace gr::diffmimo
{

struct npy_array {
    std::vector<size_t> shape;
    std::vector<std::complex<float>> values; ///< the last index runs fastest
};

/// Reads a NumPy file of finite numbers: complex, real or integer, in either byte order and either
/// axis order. Refuses anything else, naming the file and the cause, and an array of more than
/// `max_values` before reading it.
npy_array read_npy(const std::string& path, size_t max_values);
npy_array read_npy(std::istream& file, const std::string& path, size_t max_values);

/// The same for one row or column of real numbers, which keep their precision, as times must.
std::vector<double> read_npy_series(const std::string& path, size_t max_values);

} // namespace gr::diffmimo
