// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/jakes_gains.h"

#include "kernels/detection/tracking.h"
#include "kernels/fading.h"

namespace gr::diffmimo
{

jakes_gains::jakes_gains(size_t count)
    : d_angles(lane_values<float>(int(count))), d_directions(int(count), 1, 1),
      d_phasors(sinusoids, d_directions), d_steps(d_phasors)
{
}

void jakes_gains::restart(random_source& random)
{
    std::vector<uint32_t> integers(d_angles.size());
    const auto draw_fractions = [&](aligned_vector<float>& fractions) {
        random.integers(integers.data(), integers.size());
        for (size_t i = 0; i < integers.size(); ++i)
            fractions[i] = float(int32_t(integers[i] >> 8)) * 0x1p-24F;
    };
    aligned_vector<float> offsets(d_angles.size());
    draw_fractions(offsets);
    const auto sector = float(pi / sinusoids);
    for (int index = 0; index < sinusoids; ++index) {
        draw_fractions(d_angles);
        kernels::make_turn(0, float(2 * pi), d_angles.data(), d_phasors[index]);
        kernels::make_turn(float(index) * sector, sector, offsets.data(), d_directions);
        for (int tile = 0; tile < d_directions.tiles(); ++tile)
            std::copy_n(d_directions.tile(tile), tile_lanes, &d_angles[size_t(tile) * tile_lanes]);
        kernels::make_turn(0, float(2 * pi / steps_per_cycle), d_angles.data(), d_steps[index]);
    }
}

void jakes_gains::next(cfloat* gains)
{
    std::fill_n(gains, d_angles.size(), cfloat());
    for (int index = 0; index < sinusoids; ++index)
        kernels::spin_phasors(d_steps[index], d_phasors[index], gains);
    const auto scale = float(1 / std::sqrt(sinusoids));
    std::for_each(gains, gains + d_angles.size(), [scale](cfloat& gain) { gain *= scale; });
}

} // namespace gr::diffmimo
