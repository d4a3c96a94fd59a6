// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::diffmimo
{

/// Hands arbitrary bytes to one of our parsers. libFuzzer drives these, and so does a seeded test.
struct fuzz_target {
    const char* name;

    /// Returns whether the parser took the bytes. Any exception is a fault.
    bool (*run)(const std::string& bytes);

    /// Inputs that it takes, to be mutated.
    std::vector<std::string> seeds;
};

const std::vector<fuzz_target>& fuzz_targets();

} // namespace gr::diffmimo
