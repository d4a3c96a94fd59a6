// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/clock_offset.h"
#include "channel/fading_process.h"
#include "channel/interference.h"
#include "channel/mimo_filter.h"
#include "channel/oscillator.h"
#include "channel/users.h"

namespace gr::diffmimo
{

/// The channel in the time domain: fading, clock offset, oscillator, noise, interference and the
/// receiver's front end. Its output depends on the seed and the input, and not on how the input is
/// cut.
class air_channel
{
public:
    air_channel(channel_plan plan, const burst_format& format);

    static constexpr int most_samples = 1024;

    /// Starts realisation number `index` of everything random, with nothing sent yet.
    void restart(uint64_t index);

    /// A channel at rest gives each burst the next realisation of its fading. One in motion goes
    /// on.
    void start_burst();

    /// Only tells the interference that a burst starts, which start_burst() does too.
    void mark_burst() { d_interference.start_burst(); }

    /// For a caller that leaves out the silence between bursts, through which pulses go on.
    void move_interference_to(int64_t sample) { d_interference.move_to(sample); }

    /// Takes new settings from here on; the model, the interference, the seed and the clock offset
    /// must be the same. Refuses ones that cannot work.
    void change(const channel_settings& settings);
    const channel_settings& settings() const { return d_plan.settings; }

    /// The mean power gain of a link. It is 1 unless measured taps have another scale.
    double gain() const { return d_plan.model->gain(); }

    /// Takes 1 to `most_samples` samples of each antenna, or zeros if `in` is null. Returns how
    /// many came out, which must then be read.
    int write(const cfloat* const* in, int count);
    void read(cfloat* const* out);

    /// The zeros to write at the end of a stream, to bring the last echo out.
    int flush_samples() const;

    /// The impulse responses that the next sample will meet, as [rx][tx][tap], and the oscillator's
    /// turn, which they do not include.
    void true_responses(cfloat* responses);
    cfloat true_turn() const { return d_oscillator.turn(); }
    bool moves() const { return d_knots_per_slot > 0; }

private:
    void draw_fading(uint64_t index);
    double knots_at(int64_t sample) const;

    channel_plan d_plan;
    double d_carrier_power;
    fading_process d_fading;
    mimo_filter d_filter;
    std::optional<clock_offset> d_clock;
    oscillator d_oscillator;
    user_oscillators d_users;
    interference d_interference;
    std::vector<random_source> d_noise;
    std::vector<split_buffer> d_streams;
    std::vector<float> d_ramp;
    std::vector<cfloat> d_unturned;
    uint64_t d_next_realisation = 0;
    double d_knots_per_slot = 0;
    double d_first_knot = 0;
    int64_t d_time = 0; ///< in samples since the channel was at `d_first_knot`
    int d_count = 0;
};

} // namespace gr::diffmimo
