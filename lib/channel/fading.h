// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/random_source.h"
#include "text/spec.h"

#include <memory>

namespace gr::diffmimo
{

struct antenna_counts {
    int rx;
    int tx;

    size_t links() const { return size_t(rx) * tx; }
};

/// Where a channel's impulse responses come from. The mean power gain of every link is 1.
class fading
{
public:
    virtual ~fading() = default;

    /// One tap for each sample of delay.
    virtual int taps() const = 0;

    /// Writes realisation number `index` as [rx][tx][tap].
    virtual void draw(uint64_t index, random_source& random, cfloat* responses) const = 0;
};

/// The most taps of one link, and of all links together.
constexpr int max_taps = 4096;
constexpr size_t max_total_taps = size_t{1} << 24;

std::unique_ptr<fading> make_fading(const std::string& text, antenna_counts antennas);

// The models.
std::unique_ptr<fading> make_awgn(const spec& options, antenna_counts antennas);
std::unique_ptr<fading> make_rayleigh(const spec& options, antenna_counts antennas);
std::unique_ptr<fading> make_multipath(const spec& options, antenna_counts antennas);
std::unique_ptr<fading> make_measured(const spec& options, antenna_counts antennas);

} // namespace gr::diffmimo
