// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/diffmimo/stats.h>

#include <chrono>
#include <cmath>
#include <mutex>

namespace gr::diffmimo
{

inline py::dict as_dict(const encoder_stats& stats)
{
    return py::dict("packets_sent"_a = stats.packets_sent,
                    "packets_dropped"_a = stats.packets_dropped,
                    "packets_refused"_a = stats.packets_refused);
}

inline py::dict as_dict(const demodulator_stats& stats)
{
    return py::dict(
        "frames_detected"_a = stats.frames_detected, "header_errors"_a = stats.header_errors,
        "foreign_frames"_a = stats.foreign_frames, "mismatch"_a = stats.mismatch,
        "pulses"_a = stats.pulses, "gain_steps"_a = stats.gain_steps, "tones"_a = stats.tones,
        "tone_spacings"_a = stats.tone_spacings, "inverted_frames"_a = stats.inverted_frames,
        "far_frames"_a = stats.far_frames, "far_cfo_spacings"_a = stats.far_cfo_spacings,
        "out_of_step_frames"_a = stats.out_of_step_frames, "out_of_step"_a = stats.out_of_step);
}

inline py::dict as_dict(const decoder_stats& stats)
{
    return py::dict(
        "packets_ok"_a = stats.packets_ok, "packets_failed"_a = stats.packets_failed,
        "packets_cut"_a = stats.packets_cut, "payload_bytes"_a = stats.payload_bytes,
        "mean_snr_db"_a = stats.mean_snr_db, "mean_cfo_spacings"_a = stats.mean_cfo_spacings,
        "mean_alpha"_a = stats.mean_alpha, "mean_passes"_a = stats.mean_passes,
        "packets_out_of_time"_a = stats.packets_out_of_time,
        "packets_too_long"_a = stats.packets_too_long, "packets_by_mode"_a = stats.packets_by_mode);
}

inline py::dict as_dict(const receiver_stats& stats)
{
    py::dict values = as_dict(static_cast<const demodulator_stats&>(stats));
    values.attr("update")(as_dict(static_cast<const decoder_stats&>(stats)));
    return values;
}

/// The bytes of a packet that Python gives.
inline std::vector<uint8_t> payload_of(const py::buffer& payload)
{
    if (payload.request().itemsize != 1)
        throw py::type_error("a packet must be bytes; convert an array with tobytes()");
    const std::string bytes = py::bytes(py::memoryview(payload).attr("tobytes")());
    return {bytes.begin(), bytes.end()};
}

/// Calls wait(seconds), and then take() if that was true, until both are or `timeout` has passed;
/// without one, for ever. A wait that fails before its time says that the flowgraph has stopped.
/// Other threads run meanwhile, and Ctrl-C is heard.
template <class Wait, class Take>
void wait_in_slices(std::optional<double> timeout, Wait wait, Take take)
{
    constexpr double slice_s = 0.1;
    if (timeout && !(*timeout >= 0))
        throw py::value_error("timeout must be 0 or more seconds, or None to wait for ever");
    const auto passed = [start = std::chrono::steady_clock::now()] {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    };
    for (double left = timeout.value_or(HUGE_VAL); left >= 0;) {
        const double slice = std::min(left, slice_s);
        const double halfway = passed() + slice / 2;
        if (const py::gil_scoped_release others_run; wait(slice) ? take() : passed() < halfway)
            return;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        left = timeout.value_or(HUGE_VAL) - passed();
    }
}

template <class Class>
void def_send(Class& type)
{
    const auto send = [](typename Class::type& self, const py::buffer& payload,
                         std::optional<double> timeout) {
        const std::vector<uint8_t> bytes = payload_of(payload);
        // Python's threads take turns, so that none takes the room that another has just seen.
        static std::mutex turn;
        bool queued = false;
        wait_in_slices(
            timeout, [&](double seconds) { return self.wait_for_room(seconds); },
            [&] {
                const std::lock_guard lock(turn);
                queued = self.wait_for_room(0) && self.send(bytes);
                return queued;
            });
        return queued || self.send(bytes);
    };
    type.def(
        "send", send, "payload"_a, "timeout"_a = 0.0,
        "Queues a packet. If the queue is full it waits for up to timeout seconds, or with None "
        "for as long as the flowgraph runs. False if the packet was then dropped.");
}

} // namespace gr::diffmimo
