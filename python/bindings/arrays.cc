// SPDX-License-Identifier: GPL-3.0-or-later
// Wrapped by diffmimo.arrays; the package does not export these.
#include "values.h"

#include <gnuradio/diffmimo/plain_modem.h>

#include <mutex>

namespace gr::diffmimo
{

namespace
{

using sample = std::complex<float>;

/// Python's threads may share it, as it works without the interpreter's lock.
struct shared_receiver {
    shared_receiver(const link_config& link, int iterations)
        : config(link), receiver(link, iterations)
    {
    }

    template <class Work>
    py::list packets_of(Work work)
    {
        std::vector<received_packet> found;
        {
            const py::gil_scoped_release unlocked;
            const std::lock_guard lock(mutex);
            found = work();
        }
        py::list packets;
        for (const received_packet& packet : found) {
            const py::bytes payload(reinterpret_cast<const char*>(packet.payload.data()),
                                    packet.payload.size());
            py::dict fields("payload"_a = payload, "payload_bytes"_a = packet.payload.size(),
                            "fec"_a = packet.fec, "sequence"_a = packet.sequence,
                            "arrival_sample"_a = packet.arrival_sample, "snr_db"_a = packet.snr_db,
                            "cfo_spacings"_a = packet.cfo_spacings,
                            "noise_variance"_a = packet.noise_variance,
                            "mean_alpha"_a = packet.mean_alpha, "mode"_a = packet.mode,
                            "passes"_a = packet.passes);
            if (config.is_uplink())
                fields["user"] = packet.user;
            packets.append(fields);
        }
        return packets;
    }

    link_config config;
    plain_receiver receiver;
    std::mutex mutex;
};

/// Buffers rather than pybind11's arrays, which tie a build to one major version of NumPy.
std::vector<sample*> rows_of(const py::buffer_info& array, int antennas)
{
    if (array.ndim != 2 || array.shape[0] != antennas || array.itemsize != sizeof(sample) ||
        (array.shape[1] > 1 && array.strides[1] != sizeof(sample)))
        throw py::value_error("samples must be complex64, with a contiguous row for each antenna");
    std::vector<sample*> rows(antennas);
    for (int row = 0; row < antennas; ++row)
        rows[row] =
            reinterpret_cast<sample*>(static_cast<char*>(array.ptr) + row * array.strides[0]);
    return rows;
}

py::object send_to_array(plain_transmitter& self, const py::buffer& payload, int mode)
{
    const auto burst = self.send(payload_of(payload), mode);
    py::object array = py::module_::import("numpy").attr("empty")(
        py::make_tuple(burst.size(), burst[0].size()), "complex64");
    const auto rows = rows_of(array.cast<py::buffer>().request(true), int(burst.size()));
    for (size_t m = 0; m < rows.size(); ++m)
        std::copy(burst[m].begin(), burst[m].end(), rows[m]);
    return array;
}

} // namespace

void bind_arrays(py::module_& module)
{
    py::class_<plain_transmitter>(module, "plain_transmitter")
        .def(py::init<const link_config&, int, int>(), "config"_a, "pad"_a, "user"_a)
        .def("send", send_to_array, "payload"_a, "mode"_a);
    py::class_<shared_receiver>(module, "plain_receiver")
        .def(py::init<const link_config&, int>(), "config"_a, "iterations"_a)
        .def("receive",
             [](shared_receiver& self, const py::buffer& samples) {
                 const py::buffer_info array = samples.request();
                 const auto rows = rows_of(array, self.config.settings().rx_antennas);
                 return self.packets_of(
                     [&] { return self.receiver.receive(rows.data(), array.shape[1]); });
             })
        .def("finish",
             [](shared_receiver& self) {
                 return self.packets_of([&] { return self.receiver.finish(); });
             })
        .def("stats", [](const shared_receiver& self, int user) {
            return as_dict(self.receiver.stats(user));
        });
}

} // namespace gr::diffmimo
