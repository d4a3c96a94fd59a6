// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_plan.h"

#include "channel/users.h"

#include <limits>

namespace gr::diffmimo
{

channel_plan::channel_plan(channel_settings wanted, const burst_format& format, int rx_antennas,
                           int user_count, double rate)
    : settings(std::move(wanted)), shape{rx_antennas,
                                         user_count * format.tx_antennas(),
                                         format.map().slot_samples(),
                                         format.map().fft(),
                                         format.map().bins(),
                                         rate},
      users(user_count), fft(format.map().fft()), word_slots(format.frame().word_slots),
      model(make_fading(settings.model, shape)),
      disturbances(parse_disturbances(settings.interference, shape))
{
    change(settings);
    model = with_users(model, *this);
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
    require_range("user_power_db", wanted.user_power_db, 0.0, 60.0);
    require_range("user_cfo", wanted.user_cfo, -0.5, 0.5);
    require_range("user_delay", wanted.user_delay, 0, fft);
    if (users == 1 && (wanted.user_power_db != 0 || wanted.user_cfo != 0 || wanted.user_delay != 0))
        refuse("user_power_db, user_cfo and user_delay need several users; try code stbc-sm");

    if (!model->scatters() &&
        (wanted.doppler != 0 || wanted.rx_correlation != 0 || wanted.tx_correlation != 0))
        refuse("doppler and correlation need a channel that fades at random; try rayleigh or "
               "multipath");
    if (model->slot_correlation() && wanted.doppler != 0)
        refuse("doppler does not apply to channel ", wanted.model,
               "; give its speed in km/h, as in mmwave:speed=5");
    constexpr size_t max_moving_taps = 1 << 20;
    if (wanted.doppler != 0 &&
        shape.links() * std::max(model->taps(), model->paths()) > max_moving_taps)
        refuse("with doppler, taps times both antenna counts is limited to ", max_moving_taps);
    settings = wanted;
}

std::string channel_plan::radio_fault() const
{
    const std::array<std::pair<const char*, double>, 7> faults{{
        {"sfo_ppm", settings.sfo_ppm},
        {"phase_noise", settings.phase_noise},
        {"iq_gain_db", settings.iq_gain_db},
        {"iq_phase_deg", settings.iq_phase_deg},
        {"dc_offset", settings.dc_offset},
        {"adc_bits", settings.adc_bits},
        {"user_delay", settings.user_delay},
    }};
    for (const auto& [name, value] : faults) {
        if (value != 0)
            return name;
    }
    return disturbances.empty() ? "" : "interference";
}

} // namespace gr::diffmimo
