// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/burst_format.h"
#include "ofdm/faults/lead_repair.h"
#include "ofdm/slot_reader.h"

namespace gr::diffmimo
{

/// Reads one antenna's slots of a burst's body, and watches their power for gain steps and pulses.
///
/// Codes, fading and an uplink's users change the power too, so that alone decides nothing. After a
/// gain step the power stays level and the cyclic prefixes still match. A pulse is either bunched
/// in time, and is then blanked if it is short, or it spoils the prefix, and its slot is erased.
class level_watch
{
public:
    /// `format` and `samples` must outlive the watch.
    level_watch(const burst_format& format, const sample_history& samples, int antenna);

    /// Slots after its own that read() looks at, if the burst has them.
    static constexpr int lookahead_slots = 9;

    struct body {
        frame_layout frame;
        bool sturdy;
        int64_t first_slot;
        int64_t end_slot;
    };

    /// `noise` is the power that noise has in the lead's `level`, and `whitening` scales the
    /// carriers. The reader must stay until the burst ends.
    void start(slot_reader& reader, const body& slots, const lead_level& level, float noise,
               float whitening);

    enum class event { none, pulse, gain_step };

    /// Call for each slot in turn, with the reader sought to it.
    event read(int64_t slot, cfloat* carriers);

    slot_reader& reader() const { return *d_reader; }
    float gain() const { return d_gain; }

    /// Whether the last three slots were read as they came.
    bool was_quiet() const { return d_quiet_slots >= 3; }

private:
    const cfloat* window(int64_t slot) const
    {
        return d_samples.at(d_antenna, d_reader->window(slot));
    }
    cfloat dc() const { return d_reader->lock().dc[d_antenna]; }
    kernels::sample_power power_of(int64_t slot) const;
    bool is_usual(float power) const
    {
        return power < d_tolerance * d_level && d_tolerance * power > d_level;
    }
    bool is_reference(int64_t slot) const;
    bool has_steady_words() const;
    void learn(float power);
    void set_tolerance();

    /// Of the pairs (x[t], x[t + fft]) for t in [from, to) of a slot's window.
    struct prefix_match {
        double correlation = 0;
        double energy = 0;
    };
    void match_prefix(int64_t slot, int from, int to, prefix_match& sums) const;

    bool find_step(int64_t slot, cfloat* room);
    void read_across_step(int64_t slot, cfloat* carriers);
    double power_in_band(const cfloat* carriers) const;
    double spilling_power(float power, const cfloat* carriers) const;
    bool is_narrowband(const cfloat* carriers, float power) const;
    void read_unmarked(int marked, cfloat* carriers);
    bool blank_clicks(int64_t slot, float power, cfloat* carriers);
    bool take_out_pulse(int64_t slot, float power, cfloat* carriers);

    const burst_format& d_format;
    const sample_history& d_samples;
    int d_antenna;
    int d_fft;
    float d_steady_spread; ///< that random data gives the slots' powers
    slot_reader* d_reader = nullptr;
    body d_body{};
    float d_gain = 0;
    float d_level = 0;
    float d_recent = 0;
    float d_spread = 0;
    float d_tolerance = 0;
    float d_noise_share = 0;
    kernels::sample_power d_next{};
    bool d_has_clicks = false;
    int64_t d_quiet_slots = 0;
    int64_t d_usual_slots = 0; ///< in a row, and no reference among them
    int64_t d_step_sample = 0;
    float d_step_gain = 1; ///< of the samples before it, relative to those after
    std::vector<float> d_weights;
    power_profile d_profile;
};

} // namespace gr::diffmimo
