// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fading.h"
#include "text/npy.h"

/// What the models that replay a file have in common.
namespace gr::diffmimo
{

/// A model written `name:FILE.npy` or `name:FILE.npy,key=value,...`.
struct snapshot_file {
    /// Reads the array. Allows the keys that give times, and `more_keys`.
    snapshot_file(const spec& model, std::vector<std::string> more_keys);

    bool timed() const { return options.has("times") || options.has("interval"); }

    std::string path;
    spec options;
    npy_array array;
    std::string described; ///< the file's name and shape, for messages
};

/// The mean of |H|^2 over the link's carriers, for `taps` as (snapshots, rx, tx, taps).
double mean_gain(const npy_array& taps, const channel_shape& shape);

/// Replays `file`, whose array is by now (snapshots, rx, tx, taps). `gain` is what SNR refers to.
std::unique_ptr<fading> make_snapshots(snapshot_file file, double gain, const channel_shape& shape);

} // namespace gr::diffmimo
