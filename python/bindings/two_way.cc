// SPDX-License-Identifier: GPL-3.0-or-later
#include "docstrings.h"
#include "fields.h"
#include "values.h"

#include "io/arq_blocks.h"

namespace gr::diffmimo
{

namespace
{

py::dict link_stats(const two_way_stats& stats)
{
    return py::dict(
        "connected"_a = stats.connected, "peer_restarts"_a = stats.peer_restarts,
        "silent_seconds"_a = stats.silent_seconds, "stalled_seconds"_a = stats.stalled_seconds,
        "mode"_a = stats.mode, "snr_db"_a = stats.snr_db, "peer_snr_db"_a = stats.peer_snr_db,
        "packets_sent"_a = stats.packets_sent, "packets_repeated"_a = stats.packets_repeated,
        "packets_acknowledged"_a = stats.packets_acknowledged,
        "packets_pending"_a = stats.packets_pending, "packets_dropped"_a = stats.packets_dropped,
        "packets_refused"_a = stats.packets_refused, "packets_received"_a = stats.packets_received,
        "packets_salvaged"_a = stats.packets_salvaged,
        "bytes_acknowledged"_a = stats.bytes_acknowledged,
        "bytes_received"_a = stats.bytes_received, "bursts_sent"_a = stats.bursts_sent,
        "bursts_heard"_a = stats.bursts_heard, "bursts_ignored"_a = stats.bursts_ignored);
}

std::optional<int> fixed_mode(const py::object& mode)
{
    if (py::isinstance<py::str>(mode) && mode.cast<std::string>() == "auto")
        return std::nullopt;
    int number = 0;
    assign(number, "mode, unless it is 'auto',", mode);
    return number;
}

two_way_link::sptr make_two_way_link(const link_config& config, double samp_rate, int address,
                                     int peer, const py::object& mode, int queue_depth,
                                     double timeout, double gap, int iterations,
                                     const std::string& burst_tag)
{
    return two_way_link::make(
        config, {samp_rate, address, peer, fixed_mode(mode), queue_depth, timeout, gap}, iterations,
        burst_tag);
}

py::object receive_packet(two_way_link& link, std::optional<double> timeout)
{
    std::optional<std::vector<uint8_t>> packet;
    wait_in_slices(
        timeout,
        [&](double seconds) {
            packet = link.receive(seconds);
            return packet.has_value();
        },
        [] { return true; });
    if (!packet)
        return py::none();
    return py::bytes(reinterpret_cast<const char*>(packet->data()), packet->size());
}

} // namespace

void bind_two_way(py::module_& module)
{
    const two_way_settings usual;
    py::class_<two_way_link, gr::hier_block2, gr::basic_block, two_way_link::sptr> link(
        module, "two_way_link", docstrings::two_way_link);
    link.def(py::init(&make_two_way_link), "config"_a, "samp_rate"_a, "address"_a = usual.address,
             "peer"_a = usual.peer, "mode"_a = "auto", "queue_depth"_a = usual.queue_depth,
             "timeout"_a = usual.timeout, "gap"_a = usual.gap, "iterations"_a = default_iterations,
             "burst_tag"_a = "burst_len")
        .def("receive", &receive_packet, "timeout"_a = py::none(),
             "The next packet, or None after timeout seconds or once the flowgraph has stopped. "
             "Not if the port pdus is connected.")
        .def(
            "stats", [](const two_way_link& self) { return link_stats(self.stats()); },
            "The state and the counters. Safe to call while the flowgraph runs.");
    def_send(link);

    // The rest is for the command line only.
    module.attr("MAX_TWO_WAY_BYTES") = max_two_way_bytes;
    module.def("link_feeder", make_link_feeder, "link"_a, "length_tag"_a);
    module.def("link_drain", make_link_drain, "link"_a, "length_tag"_a);
    py::class_<simulated_arq, gr::block, gr::basic_block, simulated_arq::sptr>(module,
                                                                               "simulated_arq")
        .def(py::init([](const link_config& config, const py::dict& channel, const py::object& mode,
                         int iterations, int packet_bytes, const std::string& length_tag) {
            return simulated_arq::make(config, with_keywords(channel_settings(), channel),
                                       fixed_mode(mode), iterations, packet_bytes, length_tag);
        }))
        .def("result", [](const simulated_arq& self) {
            const simulated_arq_result result = self.result();
            return py::dict(
                "sender"_a = link_stats(result.sender), "reception"_a = as_dict(result.reception),
                "forward_samples"_a = result.forward_samples,
                "bursts_in_mode"_a = result.bursts_in_mode, "gave_up"_a = result.gave_up);
        });
}

} // namespace gr::diffmimo
