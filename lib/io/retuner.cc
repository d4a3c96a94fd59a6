// SPDX-License-Identifier: GPL-3.0-or-later
// Brings a recording to the sender's centre and rate:
//
//     y[n] = sum over i of x[i] exp(-j 2 pi f i) h(n step - i)
//
// h is a low-pass filter centred on 0, so y is not delayed. i and n also count the samples lost in
// gaps, so phase and timing carry on through one. gr-filter designs h and runs its polyphase arms.
// Its own resampler blocks would not do: they round the step to a float, keep the filter's length
// of samples at the end of a stream, and know nothing of gaps.
#include "blocks/burst_tag.h"
#include "blocks/radio_time.h"
#include "blocks/stage.h"
#include "io/file_blocks.h"
#include "text/spec.h"

#include <gnuradio/blocks/rotator.h>
#include <gnuradio/filter/fir_filter.h>
#include <gnuradio/filter/firdes.h>
#include <gnuradio/math.h>
#include <volk/volk_alloc.hh>

namespace gr::diffmimo
{

namespace
{

/// h at each of a number of phases between two input samples.
class polyphase_bank
{
public:
    polyphase_bank(double step, double bandwidth)
    {
        // The nearest of so many phases in an output sample leaves an error under -60 dB.
        constexpr double phases_per_output = 1024;
        // Kaiser's window for 70 dB, and the figure for which firdes gives it the length it needs.
        constexpr double beta = 6.76;
        constexpr double sizing_db = 95;
        // Of the lower rate. It bounds the filter's length when the signal fills the band.
        constexpr double narrowest_transition = 0.03;

        // Frequencies are in cycles an input sample. The transition is centred on half the lower
        // rate, so whatever it lets alias falls beside the signal.
        const double lower_rate = std::min(1.0, 1 / step);
        const double transition =
            std::max(lower_rate - bandwidth / step, narrowest_transition * lower_rate);
        const auto phases = int64_t(std::ceil(phases_per_output * lower_rate));
        const std::vector<float> h =
            filter::firdes::low_pass_2(double(phases), double(phases), lower_rate / 2, transition,
                                       sizing_db, gr::fft::window::WIN_KAISER, beta);
        const auto centre = int64_t(h.size() / 2);
        d_reach = centre / phases + 1;
        std::vector<float> arm(2 * d_reach + 1);
        for (int64_t phase = 0; phase < phases; ++phase) {
            for (int64_t tap = 0; tap < int64_t(arm.size()); ++tap) {
                const int64_t k = centre + phase + (tap - d_reach) * phases;
                arm[tap] = k >= 0 && k < int64_t(h.size()) ? h[k] : 0;
            }
            d_arms.emplace_back(arm);
        }
    }

    /// at() reads fewer samples than this on either side of its time.
    int64_t margin() const { return d_reach + 2; }

    /// The signal at `time`, in samples after x[0].
    gr_complex at(const gr_complex* x, double time) const
    {
        const auto phases = int64_t(d_arms.size());
        const int64_t nearest = std::llround(time * double(phases));
        return d_arms[nearest % phases].filter(x + nearest / phases - d_reach);
    }

private:
    int64_t d_reach;
    std::vector<filter::kernel::fir_filter_ccf> d_arms;
};

class retuner : public stage
{
public:
    retuner(const std::vector<centre_offsets>& offsets, double step, double bandwidth)
        : gr::block("diffmimo_retuner", ports<gr_complex>(int(offsets.size())),
                    ports<gr_complex>(int(offsets.size()))),
          stage(keys().rx_time), d_offsets(offsets), d_step(step), d_bank(step, bandwidth),
          d_held(offsets.size())
    {
        begin_stretch();
    }

private:
    bool step() override
    {
        // A rotator's phase is set anew after so many samples, before rounding can move it.
        constexpr int most_rotated = 4096;
        int count = std::min(available(), most_rotated);
        if (count == 0)
            return false;
        for (const centre_offsets& offsets : d_offsets) {
            if (const auto next = offsets.upper_bound(position()); next != offsets.end())
                count = int(std::min<uint64_t>(count, next->first - position()));
        }
        for (size_t n = 0; n < d_held.size(); ++n)
            shift(n, count);
        take(count);
        d_index += count;
        emit_before(d_index - d_bank.margin());
        forget();
        return true;
    }

    void shift(size_t port, int count)
    {
        const auto next = d_offsets[port].upper_bound(position());
        const double cycles = next == d_offsets[port].begin() ? 0 : std::prev(next)->second;
        const auto turn = [&](int64_t samples) {
            const auto part = double(std::fmod(static_cast<long double>(samples) * cycles, 1.0L));
            return gr_complex(std::polar(1.0, -2 * GR_M_PI * part));
        };
        blocks::rotator rotator;
        rotator.set_phase(turn(d_index));
        rotator.set_phase_incr(turn(1));
        volk::vector<gr_complex>& held = d_held[port];
        held.resize(held.size() + count);
        rotator.rotateN(&held[held.size() - count], input<gr_complex>()[port], count);
    }

    /// The first output whose time is not before this input.
    int64_t output_at(int64_t index) const
    {
        return int64_t(std::ceil(static_cast<long double>(index) / d_step));
    }

    void emit_before(int64_t index)
    {
        const auto count = int(std::max<int64_t>(0, output_at(index) - d_next));
        if (count == 0)
            return;
        const auto first = double(static_cast<long double>(d_next) * d_step - d_first_held);
        gr_complex* const* out = emit<gr_complex>(count);
        for (size_t n = 0; n < d_held.size(); ++n) {
            for (int i = 0; i < count; ++i)
                out[n][i] = d_bank.at(d_held[n].data(), first + i * d_step);
        }
        d_next += count;
    }

    /// Only once half of what is held can go, so that a long filter's samples seldom move.
    void forget()
    {
        const int64_t needless = d_index - 2 * d_bank.margin() - d_first_held;
        if (needless < 2 * d_bank.margin())
            return;
        for (auto& held : d_held)
            held.erase(held.begin(), held.begin() + needless);
        d_first_held += needless;
    }

    /// Each stretch between two gaps is filtered as if zeros lay on both sides.
    void begin_stretch()
    {
        for (auto& held : d_held)
            held.assign(d_bank.margin(), gr_complex());
        d_first_held = d_index - d_bank.margin();
        d_next = output_at(d_index);
    }

    void on_end() override
    {
        for (auto& held : d_held)
            held.resize(held.size() + d_bank.margin());
        emit_before(d_index);
    }

    void on_tag(const pmt::pmt_t& value) override
    {
        const auto mark = time_mark::read(*this, position(), value);
        if (!mark)
            return;
        on_end();
        d_index += d_mark ? d_mark->lost_before(*mark) : 0;
        d_mark = mark;
        begin_stretch();
        const long double later = static_cast<long double>(d_next) * d_step - d_index;
        tag_next(0, keys().rx_time, time_tuple(mark->seconds + later / mark->rate));
        tag_next(0, keys().rx_rate, pmt::from_double(mark->rate / d_step));
    }

    std::vector<centre_offsets> d_offsets;
    double d_step;
    polyphase_bank d_bank;
    std::vector<volk::vector<gr_complex>> d_held; ///< shifted, for each antenna
    std::optional<time_mark> d_mark;
    int64_t d_first_held = 0; ///< i of the first sample held
    int64_t d_index = 0;      ///< i of the next input
    int64_t d_next = 0;       ///< n of the next output
};

} // namespace

std::shared_ptr<gr::block> make_retuner(const std::vector<centre_offsets>& offsets, double step,
                                        double bandwidth)
{
    require_range<size_t>("antennas", offsets.size(), 1, 1024);
    require_range("the recording's rate over the sender's", step, 1e-4, 1e5);
    require_range("bandwidth", bandwidth, 0.0, 1.0);
    return gnuradio::make_block_sptr<retuner>(offsets, step, bandwidth);
}

} // namespace gr::diffmimo
