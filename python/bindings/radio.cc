// SPDX-License-Identifier: GPL-3.0-or-later
// For the command line only; the package does not export these.
#include "values.h"

#include "io/radio_blocks.h"

namespace gr::diffmimo
{

void bind_radio(py::module_& module)
{
    py::class_<stream_health>(module, "stream_health")
        .def_readonly("samples", &stream_health::samples)
        .def_readonly("clipped", &stream_health::clipped)
        .def_readonly("peak", &stream_health::peak)
        .def_readonly("time", &stream_health::time)
        .def_readonly("overflows", &stream_health::overflows)
        .def_readonly("samples_lost", &stream_health::samples_lost);
    py::class_<stream_watch, gr::block, gr::basic_block, stream_watch::sptr>(module, "stream_watch")
        .def(py::init(&stream_watch::make), "antennas"_a, "samp_rate"_a, "most_samples"_a)
        .def("health", &stream_watch::health)
        .def("gaps", &stream_watch::gaps)
        .def("finish", &stream_watch::finish);
    py::class_<message_log, gr::block, gr::basic_block, message_log::sptr>(module, "message_log")
        .def(py::init(&message_log::make))
        .def("take", &message_log::take);
    py::class_<test_meter, gr::block, gr::basic_block, test_meter::sptr>(module, "test_meter")
        .def(py::init(&test_meter::make), "config"_a, "iterations"_a = default_iterations)
        .def(
            "stats", [](const test_meter& self, int user) { return as_dict(self.stats(user)); },
            "user"_a = 0);
    module.def(
        "test_payload",
        [](int sequence, int bytes, int user) {
            const auto payload = test_payload(sequence, bytes, user);
            return py::bytes(reinterpret_cast<const char*>(payload.data()), payload.size());
        },
        "sequence"_a, "bytes"_a, "user"_a = 0);
}

} // namespace gr::diffmimo
