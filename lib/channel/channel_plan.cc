// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_plan.h"

#include <limits>

namespace gr::diffmimo
{

channel_plan::channel_plan(channel_settings wanted, const burst_format& format, int rx_antennas)
    : settings(std::move(wanted)), shape{rx_antennas, format.tx_antennas(),
                                         format.map().slot_samples()},
      fft(format.map().fft()), word_slots(format.frame().word_slots),
      model(make_fading(settings.model, shape))
{
    change(settings);
}

void channel_plan::change(const channel_settings& wanted)
{
    require_range("snr_db", wanted.snr_db, -100.0, std::numeric_limits<double>::infinity());
    require_range("cfo_spacings", wanted.cfo_spacings, -fft / 2.0, fft / 2.0);
    require_range("sfo_ppm", wanted.sfo_ppm, -1000.0, 1000.0);
    require_range("doppler", wanted.doppler, 0.0, 0.5);
    require_range("cfo_drift", wanted.cfo_drift, 0.0, 1.0);
    require_range("rx_correlation", wanted.rx_correlation, -1.0, 1.0);
    require_range("tx_correlation", wanted.tx_correlation, -1.0, 1.0);
    require_range("phase_noise", wanted.phase_noise, 0.0, 1.0);
    require_range("iq_gain_db", wanted.iq_gain_db, -20.0, 20.0);
    require_range("iq_phase_deg", wanted.iq_phase_deg, -45.0, 45.0);
    require_range("dc_offset", wanted.dc_offset, -1.0, 1.0);
    require_range("adc_bits", wanted.adc_bits, 0, 24);

    if (!model->scatters() &&
        (wanted.doppler != 0 || wanted.rx_correlation != 0 || wanted.tx_correlation != 0))
        refuse("doppler and correlation need a channel that fades at random; try rayleigh or "
               "multipath");
    if (model->slot_correlation() && wanted.doppler != 0)
        refuse("doppler does not apply to channel ", wanted.model,
               "; give its speed in km/h, as in mmwave:speed=5");
    constexpr size_t max_moving_taps = 1 << 20;
    if (wanted.doppler != 0 && shape.links() * model->taps() > max_moving_taps)
        refuse("with doppler, taps times both antenna counts is limited to ", max_moving_taps);
    settings = wanted;
}

std::string channel_plan::radio_fault() const
{
    const std::array<std::pair<const char*, double>, 6> faults{{
        {"sfo_ppm", settings.sfo_ppm},
        {"phase_noise", settings.phase_noise},
        {"iq_gain_db", settings.iq_gain_db},
        {"iq_phase_deg", settings.iq_phase_deg},
        {"dc_offset", settings.dc_offset},
        {"adc_bits", settings.adc_bits},
    }};
    for (const auto& [name, value] : faults) {
        if (value != 0)
            return name;
    }
    return {};
}

} // namespace gr::diffmimo
