// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/faults/tone_tracker.h"
#include "ofdm/slot_reader.h"

#include <utility>

namespace gr::diffmimo
{

/// Finds tones in each antenna's stream, and subtracts them before anything else reads it.
///
/// Now and then it looks at a periodogram of eight FFT lengths. A line that stands far above its
/// surroundings gets a tone_tracker, whose blocks are one FFT length. Without a tone no sample is
/// changed or delayed. DC is left to the synchroniser.
class tone_canceller
{
public:
    /// Both must outlive the canceller.
    tone_canceller(const carrier_map& map, sample_history& samples);

    /// Takes one step, whose effect does not depend on how the stream is cut. False if more samples
    /// are needed.
    bool advance();

    /// The index up to which samples are final. A tone on trial holds none back.
    int64_t ready() const;

    /// How many tones one antenna has had at once, and the strongest of the last that were found,
    /// in carrier spacings.
    int most_tones() const { return d_most_tones; }
    double strongest_spacings() const { return d_strongest_spacings; }

    /// True once after those two have changed.
    bool has_news() { return std::exchange(d_has_news, false); }

    /// Adds what cancelling leaves on each carrier, relative to the noise, for a burst with this
    /// lock and SNR. `noise` is filled with ones first if it is empty and there is a tone.
    void add_residual(int antenna, const burst_lock& lock, float snr,
                      std::vector<float>& noise) const;

private:
    void look(int antenna);
    bool try_peak(std::vector<tone_tracker>& tones);
    void track(int antenna);
    void note_tones(const std::vector<tone_tracker>& tones);
    bool has(tone_tracker::standing state) const;

    const carrier_map& d_map;
    sample_history& d_samples;
    fft d_fft;
    std::vector<cfloat> d_window;
    std::vector<float> d_spectrum;
    std::vector<cfloat> d_residual;
    std::vector<std::vector<tone_tracker>> d_tones; ///< for each antenna
    int64_t d_done = 0;
    int64_t d_next_look;
    int d_most_tones = 0;
    double d_strongest_spacings = 0;
    bool d_has_news = false;
};

} // namespace gr::diffmimo
