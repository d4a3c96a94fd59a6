// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_tag.h"
#include "blocks/sample_stage.h"
#include "modem/packet_receiver.h"

namespace gr::diffmimo
{

/// The plain receiver in a flowgraph.
class receiving_stage : public sample_stage
{
public:
    packet_receiver& modem() { return d_receiver; }
    const packet_receiver& modem() const { return d_receiver; }

    /// The decoding threads ask about the input buffers, which may be replaced after this.
    bool stop() override
    {
        d_receiver.back().settle();
        return sample_stage::stop();
    }

protected:
    /// Reports go to on_packet(), and not to the listener of `options`.
    receiving_stage(const link_config& link, double samp_rate, reader_options options)
        : sample_stage(link, samp_rate), d_receiver(plan_of(link), listening(std::move(options)))
    {
        message_port_register_out(keys().pdus);
    }

    /// `tag` describes the packet's burst, and in an uplink its user.
    virtual void on_packet(const packet_report& packet, const pmt::pmt_t& tag) = 0;

private:
    reader_options listening(reader_options options)
    {
        options.on_packet = [this](const packet_report& packet) {
            const pmt::pmt_t tag = describe(packet.burst);
            on_packet(packet, config().is_uplink()
                                  ? with(tag, keys().user, pmt::from_long(packet.user))
                                  : tag);
        };
        if (!options.has_time)
            options.has_time = [this](double seconds) { return has_time(seconds); };
        return options;
    }

    demodulator& front() final { return d_receiver.front(); }

    void on_samples() final { d_receiver.back().collect({}); }
    bool runs_idle() final { return d_receiver.back().busy(); }

    /// Nothing wakes the block for new samples while it waits here, so the wait is short.
    void on_idle() final { d_receiver.back().collect(std::chrono::microseconds(500)); }

    packet_receiver d_receiver;
};

} // namespace gr::diffmimo
