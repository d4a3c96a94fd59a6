// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/shared_stats.h"

#include <string>

namespace gr::diffmimo
{

/// An open file or pipe that the caller owns. An exception in a block's thread would be lost, so a
/// failure is kept for the caller to read, and stops all further transfers. Waits can be
/// interrupted by stopping the flowgraph.
class descriptor
{
public:
    /// `ahead` is read before the file.
    explicit descriptor(int number, std::string ahead = {});

    /// Waits for at least one byte. Returns 0 at the end of the file or on failure.
    size_t read_some(void* bytes, size_t count);

    /// Returns less than `count` only at the end of the file or on failure.
    size_t read(void* bytes, size_t count);

    bool write(const void* bytes, size_t count);
    bool seek(uint64_t offset);

    /// The system's message for the failure, or empty.
    std::string error() const { return d_error.get(); }

private:
    void wait_for(short event) const;
    bool check(long result);

    int d_number;
    std::string d_ahead;
    size_t d_most_written; ///< at a time: a pipe that is ready takes only so much without waiting
    bool d_failed = false;
    shared_stats<std::string> d_error;
};

} // namespace gr::diffmimo
