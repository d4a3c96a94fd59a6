// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/front_end.h"

namespace gr::diffmimo
{

void apply_front_end(const channel_settings& settings, cfloat* samples, int count)
{
    if (settings.iq_gain_db != 0 || settings.iq_phase_deg != 0 || settings.dc_offset != 0) {
        const cfloat branch(
            std::polar(std::pow(10, settings.iq_gain_db / 20), settings.iq_phase_deg * pi / 180));
        const auto dc = float(settings.dc_offset);
        for (int i = 0; i < count; ++i)
            samples[i] = {samples[i].real() + dc, (samples[i] * std::conj(branch)).imag()};
    }
    if (settings.adc_bits == 0)
        return;
    // Two's complement: the steps run from -1 to one short of 1.
    const auto steps = float(1 << (settings.adc_bits - 1));
    auto* parts = reinterpret_cast<float*>(samples);
    for (int i = 0; i < 2 * count; ++i)
        parts[i] = std::rint(std::clamp(parts[i] * steps, -steps, steps - 1)) / steps;
}

} // namespace gr::diffmimo
