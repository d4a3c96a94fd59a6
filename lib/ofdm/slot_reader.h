// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/fft.h"
#include "ofdm/carrier_map.h"
#include "ofdm/sample_history.h"

namespace gr::diffmimo
{

/// All that must be known to turn a burst's samples into carriers.
struct burst_lock {
    explicit burst_lock(int antennas) : dc(antennas), gain(antennas) {}

    int64_t arrival = 0;     ///< the burst's first sample, by the middle one of its echoes
    int64_t window = 0;      ///< where the FFT of the burst's first slot starts
    double cfo_spacings = 0; ///< as the samples have it, whether or not they are inverted
    bool inverted = false;   ///< I and Q are swapped, which mirrors the spectrum
    std::vector<cfloat> dc;
    std::vector<float> gain; ///< brings an antenna's samples to about unit power; 0 if it is dead

    int sense() const { return inverted ? -1 : 1; }

    /// What the frequency offset does in one FFT length.
    cfloat turn() const { return cfloat(std::polar(1.0, 2 * pi * cfo_spacings)); }
};

/// Takes DC and frequency offset out of a slot, transforms it and picks out the carriers.
class slot_reader
{
public:
    /// All three must outlive the reader.
    slot_reader(const carrier_map& map, const sample_history& samples, const burst_lock& lock);

    /// Call when the lock's frequency offset has changed. Puts the window back, too.
    void retune();

    /// Moves the window later, and turns the carriers so that the channel seems unchanged.
    void shift_window(int samples);

    int64_t window(int64_t slot) const
    {
        return d_lock.window + d_shift + slot * d_map.slot_samples();
    }

    /// Chooses the slot to read, counted from the burst's first.
    void seek(int64_t slot);

    /// All FFT bins, valid until the next read. `weights`, if given, multiply the window's samples.
    const cfloat* read_bins(int antenna, const float* weights = nullptr);

    void read_carriers(int antenna, float gain, cfloat* carriers, const float* weights = nullptr);

    const burst_lock& lock() const { return d_lock; }

private:
    const carrier_map& d_map;
    const sample_history& d_samples;
    const burst_lock& d_lock;
    fft d_fft;
    kernels::mixer_table d_oscillator;      ///< from a phase of 0
    kernels::mixer_table d_slot_oscillator; ///< from the phase that the slot starts with
    kernels::mixer_table d_lower_turns;     ///< of the carriers under the centre
    kernels::mixer_table d_upper_turns;
    int d_shift = 0;
    int64_t d_start = 0;
};

/// A lock, with the reader that follows it.
struct tuning {
    tuning(const carrier_map& map, const sample_history& samples)
        : lock(samples.antennas()), reader(map, samples, lock)
    {
    }
    burst_lock lock;
    slot_reader reader;
};

} // namespace gr::diffmimo
