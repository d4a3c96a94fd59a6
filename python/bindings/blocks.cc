// SPDX-License-Identifier: GPL-3.0-or-later
#include "docstrings.h"
#include "fields.h"
#include "values.h"

#include <gnuradio/diffmimo/burst_timer.h>
#include <gnuradio/diffmimo/channel_model.h>
#include <gnuradio/diffmimo/detector.h>
#include <gnuradio/diffmimo/link_monitor.h>
#include <gnuradio/diffmimo/mapper.h>
#include <gnuradio/diffmimo/ofdm_modulator.h>
#include <gnuradio/diffmimo/receiver.h>
#include <gnuradio/diffmimo/reference_inserter.h>
#include <gnuradio/diffmimo/stream_filler.h>
#include <gnuradio/diffmimo/transmitter.h>
#include <gnuradio/diffmimo/uplink_receiver.h>
#include <gnuradio/diffmimo/uplink_transmitter.h>

#include <pybind11/functional.h>

namespace gr::diffmimo
{

namespace
{

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

template <class Block>
using chain_class = py::class_<Block, gr::hier_block2, gr::basic_block, std::shared_ptr<Block>>;

template <class Class>
Class& def_stats(Class& type)
{
    return type.def(
        "stats", [](const typename Class::type& self) { return as_dict(self.stats()); },
        "The counters so far. Safe to call while the flowgraph runs.");
}

template <class Class>
Class& def_set_alpha(Class& type)
{
    const auto set = [](typename Class::type& self, const py::object& alpha) {
        self.set_alpha(py::str(alpha));
    };
    return type.def("set_alpha", set, "alpha"_a,
                    "A rule's name or a number, for the next burst on.");
}

void bind_sending(py::module_& module)
{
    block_class<packet_encoder> encoder(module, "packet_encoder", docstrings::packet_encoder);
    encoder.def(py::init(&packet_encoder::make), "config"_a, "length_tag"_a = "",
                "queue_depth"_a = 64);
    def_send(def_stats(encoder));

    block_class<mapper>(module, "mapper", docstrings::mapper)
        .def(py::init(&mapper::make), "config"_a);
    block_class<reference_inserter>(module, "reference_inserter", docstrings::reference_inserter)
        .def(py::init(&reference_inserter::make), "config"_a);
    block_class<ofdm_modulator>(module, "ofdm_modulator", docstrings::ofdm_modulator)
        .def(py::init(&ofdm_modulator::make), "config"_a, "burst_tag"_a = "burst_len",
             "pad"_a = 32);

    chain_class<transmitter> chain(module, "transmitter", docstrings::transmitter);
    chain
        .def(py::init(&transmitter::make), "config"_a, "length_tag"_a = "", "queue_depth"_a = 64,
             "burst_tag"_a = "burst_len", "pad"_a = 32, "mode"_a = 0)
        .def("set_mode", &transmitter::set_mode, "mode"_a,
             "For the packets that come from now on.");
    def_send(def_stats(chain));

    block_class<burst_timer>(module, "burst_timer", docstrings::burst_timer)
        .def(py::init(&burst_timer::make), "config"_a, "samp_rate"_a, "clock"_a, "lead"_a = 0.1,
             "gap"_a = 1e-4, "burst_tag"_a = "burst_len", "lead_in"_a = 0.0)
        .def("set_samp_rate", &burst_timer::set_samp_rate, "samp_rate"_a,
             "For when the radio's rate is known, or changes.")
        .def("bursts", &burst_timer::bursts, "The bursts that have been given a time.")
        .def("end_time", &burst_timer::end_time, "When the last of them ends.");

    block_class<stream_filler>(module, "stream_filler", docstrings::stream_filler)
        .def(py::init(&stream_filler::make), "config"_a, "samp_rate"_a, "lead"_a = 0.1,
             "burst_tag"_a = "burst_len")
        .def("set_samp_rate", &stream_filler::set_samp_rate, "samp_rate"_a,
             "For when the radio's rate is known, or changes.")
        .def("bursts", &stream_filler::bursts, "The bursts that have begun.")
        .def("drained", &stream_filler::drained, "Whether the last of them has left the radio.");
}

void bind_receiving(py::module_& module)
{
    block_class<ofdm_demodulator> demodulator(module, "ofdm_demodulator",
                                              docstrings::ofdm_demodulator);
    def_stats(demodulator).def(py::init(&ofdm_demodulator::make), "config"_a, "samp_rate"_a = 0.0);
    block_class<detector> bits(module, "detector", docstrings::detector);
    def_set_alpha(bits).def(py::init(&detector::make), "config"_a);
    block_class<packet_decoder> decoder(module, "packet_decoder", docstrings::packet_decoder);
    def_stats(decoder).def(py::init(&packet_decoder::make), "config"_a, "length_tag"_a = "");

    chain_class<receiver> chain(module, "receiver", docstrings::receiver);
    def_set_alpha(def_stats(chain))
        .def(py::init(&receiver::make), "config"_a, "length_tag"_a = "", "samp_rate"_a = 0.0,
             "iterations"_a = default_iterations);

    block_class<link_monitor>(module, "link_monitor", docstrings::link_monitor)
        .def(py::init(&link_monitor::make), "window"_a = 100);
}

void bind_uplink(py::module_& module)
{
    chain_class<uplink_transmitter> user(module, "uplink_transmitter",
                                         docstrings::uplink_transmitter);
    user.def(py::init(&uplink_transmitter::make), "config"_a, "user"_a, "length_tag"_a = "",
             "queue_depth"_a = 64, "burst_tag"_a = "");
    def_send(def_stats(user));

    chain_class<uplink_receiver>(module, "uplink_receiver", docstrings::uplink_receiver)
        .def(py::init(&uplink_receiver::make), "config"_a, "length_tag"_a = "", "samp_rate"_a = 0.0)
        .def(
            "stats",
            [](const uplink_receiver& self, int index) { return as_dict(self.stats(index)); },
            "user"_a, "One user's counters so far. Safe to call while the flowgraph runs.");
}

} // namespace

void bind_blocks(py::module_& module)
{
    bind_sending(module);
    bind_receiving(module);
    bind_uplink(module);
    block_class<channel_model>(module, "channel_model", docstrings::channel_model)
        .def(py::init([](const link_config& config, const py::object& model,
                         const py::object& snr_db, const py::kwargs& changes) {
                 const py::dict given("model"_a = model, "snr_db"_a = snr_db, **changes);
                 return channel_model::make(config, with_keywords(channel_settings(), given));
             }),
             "config"_a, "model"_a = channel_settings().model,
             "snr_db"_a = channel_settings().snr_db)
        .def("set_snr_db", &channel_model::set_snr_db, "snr_db"_a, "Takes effect as it runs.")
        .def("set_doppler", &channel_model::set_doppler, "doppler"_a,
             "In cycles an OFDM symbol. Takes effect as it runs.")
        .def("set_cfo_spacings", &channel_model::set_cfo_spacings, "cfo_spacings"_a,
             "Takes effect as it runs.");
}

} // namespace gr::diffmimo
