// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <string>
#include <vector>

namespace gr::diffmimo
{

struct npy_array {
    std::vector<size_t> shape;
    std::vector<std::complex<float>> values; ///< the last index runs fastest
};

constexpr size_t max_npy_values = size_t{1} << 27;

/// Reads a NumPy file of finite numbers: complex, real or integer, in either byte order and either
/// axis order. Refuses anything else, naming the file and the cause.
npy_array read_npy(const std::string& path);

} // namespace gr::diffmimo
