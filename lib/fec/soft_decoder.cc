// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/soft_decoder.h"

#include "kernels/unroll.h"

namespace gr::diffmimo
{

namespace
{

/// Longer windows spend less on warming up, but K = 7 keeps 4 kB for each step, which must stay in
/// the second cache.
constexpr int most_window_steps = 200;

float limited(float odds) { return std::clamp(odds, 1 / kernels::most_odds, kernels::most_odds); }

/// A plain loop, as SIMD gathers are no faster, and on AMD's older CPUs half as fast.
void gather(const float* in, const int32_t* index, size_t count, float* out)
{
    DIFFMIMO_UNROLL(8)
    for (size_t i = 0; i < count; ++i)
        out[i] = in[index[i]];
}

} // namespace

/// The trellis starts 8 - memory steps early, so that decisions come out a whole byte late. Around
/// the packet it has sure zeros, which hold the state at 0.
void soft_decoder::configure(const fec_kind& kind, int64_t data_bits,
                             const std::vector<int32_t>& places, size_t count)
{
    const auto steps = int(data_bits + 8);
    const int windows = tile_lanes * tiles_for((steps - 1) / most_window_steps + 1);
    // Near the threshold the recursions take this long to forget where they started.
    const int warm_up = kind.memory * (kind.kept.size() == 2 ? 16 : 24);
    d_windows = {kind.memory, std::max(warm_up, ((steps - 1) / (8 * windows) + 1) * 8), windows,
                 warm_up};
    d_data_bits = data_bits;

    const auto punctured = int32_t(count);
    const auto sure_zero = int32_t(count + 1);
    d_input.assign(count + 2, 1);
    d_input[sure_zero] = 1 / kernels::most_odds;
    d_from_air.assign(d_windows.values(), sure_zero);
    d_from_trellis.assign(count, 0);
    size_t sent = 0;
    size_t phase = 0;
    for (int step = 8 - kind.memory; step < steps; ++step) {
        size_t place = d_windows.place(step, 0);
        for (int bit = 0; bit < 2; ++bit, place += d_windows.row()) {
            d_from_air[place] = kind.kept[phase] == '1' ? places[sent++] : punctured;
            if (d_from_air[place] != punctured)
                d_from_trellis[d_from_air[place]] = int32_t(place);
            phase = phase + 1 < kind.kept.size() ? phase + 1 : 0;
        }
    }
    d_first_copies = std::min(sent, places.size() - sent);
    d_repeats.clear();
    for (size_t bit = 0; bit < places.size(); bit = bit + 1 == d_first_copies ? sent : bit + 1) {
        if (d_first_copies > 0)
            d_repeats.push_back({places[bit], d_from_trellis[places[bit % sent]]});
    }

    d_output.resize(count);
    d_odds.resize(d_windows.values());
    d_extrinsic.assign(d_windows.values(), 1);
    d_scratch.resize(d_windows.scratch());
    d_bytes.resize(size_t(d_windows.steps) / 8 * windows);
}

float soft_decoder::decode(uint8_t* bytes)
{
    gather(d_input.data(), d_from_air.data(), d_odds.size(), d_odds.data());
    for (size_t index = d_first_copies; index < d_repeats.size(); ++index) {
        float& odds = d_odds[d_repeats[index].in_trellis];
        odds = limited(odds * d_input[d_repeats[index].on_air]);
    }
    const float uncertainty = kernels::outer_bcjr(d_windows, d_odds.data(), d_scratch.data(),
                                                  d_extrinsic.data(), d_bytes.data());
    const int rows = d_windows.steps / 8;
    const int32_t* decided = d_bytes.data();
    const int windows = d_windows.count;
    for (int first = 0, window = 0, end = int(d_data_bits / 8); first <= end;
         first += rows, ++window) {
        for (int row = first == 0 ? 1 : 0; row < rows && first + row <= end; ++row)
            bytes[first + row - 1] = uint8_t(decided[row * windows + window]);
    }
    return uncertainty / float(2 * d_data_bits);
}

void soft_decoder::feed_back()
{
    gather(d_extrinsic.data(), d_from_trellis.data(), d_output.size(), d_output.data());
    // To one copy of a bit, the other copies are news too.
    for (const auto& [on_air, in_trellis] : d_repeats)
        d_output[on_air] = limited(d_extrinsic[in_trellis] * d_odds[in_trellis] / d_input[on_air]);
}

} // namespace gr::diffmimo
