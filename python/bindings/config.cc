// SPDX-License-Identifier: GPL-3.0-or-later
#include "docstrings.h"
#include "fields.h"

#include "link/scheme.h"

namespace gr::diffmimo
{

namespace
{

/// A refusal quotes the user's text, which may be a path.
void translate_refusal(std::exception_ptr thrown)
{
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const std::invalid_argument& refusal) {
        PyErr_SetObject(PyExc_ValueError, to_python<std::string>(refusal.what()).ptr());
    }
}

py::list modes_of(const link_config& config)
{
    py::list modes;
    for (const link_mode& one : config.modes())
        modes.append(py::dict("mode"_a = one.mode, "streams"_a = one.streams,
                              "modulation"_a = to_python(one.modulation), "fec"_a = one.fec,
                              "bits_per_carrier"_a = one.bits_per_carrier,
                              "snr_db"_a = one.snr_db));
    return modes;
}

} // namespace

void bind_config(py::module_& module)
{
    py::register_local_exception_translator(translate_refusal);
    module.attr("DEFAULT_ITERATIONS") = default_iterations;
    module.def("preset_names", preset_names, "The names that link_config takes as a preset.");
    module.def("simd_target", simd_target, "The instruction set that the kernels use.");

    py::class_<link_config> config(module, "link_config", docstrings::link_config);
    config
        .def(py::init([](const std::string& name, const py::kwargs& changes) {
                 return link_config(with_keywords(preset(name), changes));
             }),
             "preset"_a = "2x2")
        .def(
            "settings",
            [](const link_config& self, bool resolved) {
                return as_dict(resolved ? self.settings() : scheme::of(self).given);
            },
            "resolved"_a = true,
            "All settings: with defaults written out, or else as they were given.")
        .def_property_readonly("bits_per_word", &link_config::bits_per_word,
                               "What one carrier's codeword carries.")
        .def_property_readonly("is_uplink", &link_config::is_uplink,
                               "Whether the code is for several users.")
        .def_property_readonly("users", &link_config::users, "1, unless the code is an uplink's.")
        .def_property_readonly("med", &link_config::med,
                               "The least squared distance between codewords as sent.")
        .def_property_readonly("diversity_product", &link_config::diversity_product,
                               "Of the square codewords.")
        .def("modes", modes_of, "Mode 0, and then the ladder from sturdy to fast, as dictionaries.")
        .def("why_one_pass", &link_config::why_one_pass, "payload_bytes"_a = 1,
             "Why mode 0 is not decoded iteratively; empty if it is.")
        .def("burst_samples", py::overload_cast<int, int>(&link_config::burst_samples, py::const_),
             "payload_bytes"_a, "mode"_a = 0,
             "The length of a burst on each antenna, without padding.")
        .def("__repr__",
             [](const link_config& self) {
                 const link_settings& settings = self.settings();
                 return py::str("<{}x{} {}>")
                     .format(settings.tx_antennas, settings.rx_antennas, to_python(settings.code));
             })
        .def(py::pickle([](const link_config& self) { return as_dict(self.settings()); },
                        [](const py::dict& values) {
                            return link_config(with_keywords(link_settings(), values));
                        }));
    for_each_field(link_settings(), [&](const char* name, auto field) {
        config.def_property_readonly(
            name, [field](const link_config& self) { return to_python(self.settings().*field); });
    });
}

} // namespace gr::diffmimo
