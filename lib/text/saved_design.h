// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <iosfwd>
#include <string>

namespace gr::diffmimo
{

constexpr int design_format_version = 1;

/// The value of `key` in the design that `text` names, if it ends in .json; otherwise `text`, with
/// "file:" put before a bare .npy path. Refuses a design for another shape of word.
std::string from_saved_design(const std::string& text, const std::string& key, int tx_antennas,
                              int slots);

/// The same for a design that is open. It may be in UTF-8, UTF-16 or UTF-32.
std::string read_design(std::istream& file, const std::string& path, const std::string& key,
                        int tx_antennas, int slots);

} // namespace gr::diffmimo
