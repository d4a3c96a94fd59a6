// SPDX-License-Identifier: GPL-3.0-or-later
// Wrapped by diffmimo.simulate(); the package does not export these.
#include "fields.h"

#include <gnuradio/diffmimo/simulator.h>

namespace gr::diffmimo
{

namespace
{

/// A tally crosses as a flat dictionary of numbers, which Python can add, store and send.
void put(py::dict& values, const std::string& name, const error_count& count)
{
    values[py::str(name + "s")] = count.trials;
    values[py::str(name + "_errors")] = count.errors;
    values[py::str(name + "_frames")] = count.frames;
    values[py::str(name + "_frames_in_error")] = count.frames_in_error;
    values[py::str(name + "_squares")] = count.sum_of_squares;
}

error_count get(const py::dict& values, const std::string& name)
{
    const auto whole = [&](const char* suffix) {
        return values[py::str(name + suffix)].cast<uint64_t>();
    };
    return {whole("s"), whole("_errors"), whole("_frames"), whole("_frames_in_error"),
            values[py::str(name + "_squares")].cast<double>()};
}

py::dict run(const simulator& self, uint64_t first, uint64_t count)
{
    tally sums;
    {
        const py::gil_scoped_release unlocked;
        sums = self.run(first, count);
    }
    py::dict values("batches"_a = count, "tracking_error"_a = sums.tracking_error,
                    "tracking_noise"_a = sums.tracking_noise, "information"_a = sums.information,
                    "alpha"_a = sums.alpha, "search_operations"_a = sums.search_operations,
                    "passes"_a = sums.passes);
    put(values, "bit", sums.bits);
    put(values, "word", sums.words);
    put(values, "packet", sums.packets);
    put(values, "second_bit", sums.second_bits);
    return values;
}

} // namespace

void bind_simulator(py::module_& module)
{
    module.def("channel_settings", [](const py::kwargs& changes) {
        return as_dict(with_keywords(channel_settings(), changes));
    });
    module.def("confidence_interval",
               [](const py::dict& values, const std::string& name, double burst) {
                   const interval bounds = confidence_interval(get(values, name), burst);
                   return std::pair(bounds.low, bounds.high);
               });
    py::class_<simulator>(module, "simulator")
        .def(py::init([](const link_config& config, const py::dict& channel, bool tracking,
                         bool information, bool packets, int packet_bytes, bool search,
                         int iterations, int mode) {
                 return simulator(
                     config, with_keywords(channel_settings(), channel),
                     {tracking, information, packets, packet_bytes, search, iterations, mode});
             }),
             "config"_a, "channel"_a, "tracking"_a, "information"_a, "packets"_a, "packet_bytes"_a,
             "search"_a = false, "iterations"_a = default_iterations, "mode"_a = 0)
        .def("run", run, "first"_a, "count"_a)
        .def("cancel", &simulator::cancel)
        .def_property_readonly("narrowband", &simulator::narrowband)
        .def_property_readonly("bits_per_batch", &simulator::bits_per_batch)
        .def_property_readonly("work_per_batch", &simulator::work_per_batch);
}

} // namespace gr::diffmimo
