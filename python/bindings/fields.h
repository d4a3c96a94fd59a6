// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/diffmimo/channel_settings.h>
#include <gnuradio/diffmimo/link_config.h>

/// Settings are structs in C++ and keywords in Python. Each struct lists its fields once, here.
namespace gr::diffmimo
{

template <class Visit>
void for_each_field(const link_settings& /*kind*/, Visit visit)
{
    visit("tx_antennas", &link_settings::tx_antennas);
    visit("rx_antennas", &link_settings::rx_antennas);
    visit("slots", &link_settings::slots);
    visit("frame_slots", &link_settings::frame_slots);
    visit("code", &link_settings::code);
    visit("basis", &link_settings::basis);
    visit("alpha", &link_settings::alpha);
    visit("detector", &link_settings::detector);
    visit("fft", &link_settings::fft);
    visit("cp", &link_settings::cp);
    visit("carriers", &link_settings::carriers);
    visit("fec", &link_settings::fec);
}

template <class Visit>
void for_each_field(const channel_settings& /*kind*/, Visit visit)
{
    visit("model", &channel_settings::model);
    visit("snr_db", &channel_settings::snr_db);
    visit("cfo_spacings", &channel_settings::cfo_spacings);
    visit("sfo_ppm", &channel_settings::sfo_ppm);
    visit("seed", &channel_settings::seed);
    visit("doppler", &channel_settings::doppler);
    visit("cfo_drift", &channel_settings::cfo_drift);
    visit("rx_correlation", &channel_settings::rx_correlation);
    visit("tx_correlation", &channel_settings::tx_correlation);
    visit("phase_noise", &channel_settings::phase_noise);
    visit("iq_gain_db", &channel_settings::iq_gain_db);
    visit("iq_phase_deg", &channel_settings::iq_phase_deg);
    visit("dc_offset", &channel_settings::dc_offset);
    visit("adc_bits", &channel_settings::adc_bits);
    visit("user_power_db", &channel_settings::user_power_db);
    visit("user_cfo", &channel_settings::user_cfo);
    visit("user_delay", &channel_settings::user_delay);
    visit("interference", &channel_settings::interference);
}

/// Whole numbers may come as floats, as in 1e3 or from numpy.linspace.
inline py::object whole_if_possible(const py::handle& value)
{
    const py::object method = py::getattr(value, "is_integer", py::none());
    const auto same = py::reinterpret_borrow<py::object>(value);
    return !method.is_none() && method().cast<bool>() ? py::int_(same) : same;
}

/// Text settings take numbers and paths too, as in alpha=0.9.
template <class T>
void assign(T& field, const std::string& name, const py::handle& value)
{
    try {
        if constexpr (std::is_same_v<T, std::string>) {
            if (py::getattr(value, "ndim", py::int_(0)).cast<int>() > 0)
                throw py::type_error(
                    name +
                    " cannot be an array; save it with numpy.save, and give the file's name");
            field = py::bytes(py::module_::import("os").attr("fsencode")(py::str(value)));
        } else {
            field = whole_if_possible(value).cast<T>();
        }
    } catch (const py::cast_error&) {
        const char* kind = std::is_integral_v<T> ? "a whole number within its range" : "a number";
        throw py::value_error(name + " must be " + kind + ", not " + std::string(py::repr(value)));
    }
}

/// Text may hold a path, which need not be UTF-8.
template <class T>
py::object to_python(const T& value)
{
    if constexpr (std::is_same_v<T, std::string>)
        return py::module_::import("os").attr("fsdecode")(py::bytes(value));
    else
        return py::cast(value);
}

template <class Settings>
std::string names_of_fields(const Settings& settings)
{
    std::string names;
    for_each_field(settings, [&](const std::string& name, auto /*field*/) {
        names += (names.empty() ? "" : ", ") + name;
    });
    return names;
}

/// A keyword whose value is None keeps the field as it is.
template <class Settings>
Settings with_keywords(Settings settings, const py::dict& keywords)
{
    for (const auto& keyword : keywords) {
        const std::string wanted = py::str(keyword.first);
        bool found = false;
        for_each_field(settings, [&](const std::string& name, auto field) {
            found = found || name == wanted;
            if (name == wanted && !keyword.second.is_none())
                assign(settings.*field, name, keyword.second);
        });
        if (!found)
            throw py::type_error(py::str("there is no setting '{}'; choose from {}")
                                     .format(wanted, names_of_fields(settings)));
    }
    return settings;
}

template <class Settings>
py::dict as_dict(const Settings& settings)
{
    py::dict values;
    for_each_field(
        settings, [&](const char* name, auto field) { values[name] = to_python(settings.*field); });
    return values;
}

} // namespace gr::diffmimo
