// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/stage.h"
#include "text/spec.h"

#include <gnuradio/diffmimo/link_monitor.h>

#include <deque>
#include <set>

namespace gr::diffmimo
{

namespace
{

enum output { snr_db, cfo_spacings, alpha, error_rate, outputs };

class link_monitor_impl : public link_monitor, public stage
{
public:
    explicit link_monitor_impl(int window)
        : gr::block("diffmimo_link_monitor", ports<float>(0), ports<float>(outputs)),
          d_window(window)
    {
        require_range("window", window, 1, sequence_numbers);
        const pmt::pmt_t sent = pmt::intern("sent");
        message_port_register_in(keys().pdus);
        message_port_register_in(sent);
        set_msg_handler(keys().pdus, [this](const pmt::pmt_t& pdu) { on_received(pdu); });
        set_msg_handler(sent, [this](const pmt::pmt_t& /*pdu*/) { on_sent(); });
        d_asked_for.clear();
    }

    /// GNU Radio asks this of a port as it connects it, which is all that a block learns of its
    /// publishers.
    bool has_msg_port(pmt::pmt_t port) override
    {
        d_asked_for.insert(port);
        return gr::block::has_msg_port(port);
    }

private:
    /// So many packets may be on their way before the oldest counts as lost.
    static constexpr int most_in_flight = 16;

    /// Readings that may wait for a slow display.
    static constexpr size_t most_waiting = 1 << 16;

    /// The source of the sent PDUs ends long before the receiver has had them all.
    int publishers() const override
    {
        return d_heard_sent && d_asked_for.count(pmt::intern("sent")) != 0 &&
                       d_asked_for.count(keys().pdus) != 0
                   ? 2
                   : 1;
    }

    void on_sent()
    {
        d_heard_sent = true;
        if (d_in_flight < most_in_flight) {
            ++d_in_flight;
        } else {
            record(true);
            ++d_presumed_lost;
        }
    }

    void on_received(const pmt::pmt_t& pdu)
    {
        const pmt::pmt_t metadata = pmt::is_pair(pdu) ? pmt::car(pdu) : pmt::PMT_F;
        const auto packet = read_packet(metadata);
        if (!packet)
            return;
        const int skipped =
            (packet->sequence - d_expected.value_or(packet->sequence) + sequence_numbers) %
            sequence_numbers;
        // A step back is a transmitter that has started again.
        const int64_t lost = skipped < sequence_numbers / 2 ? skipped - d_presumed_lost : 0;
        for (int64_t i = 0; i < std::min<int64_t>(lost, d_window); ++i)
            record(true);
        d_in_flight = std::max<int64_t>(0, d_in_flight - std::max<int64_t>(lost, 0) - 1);
        d_presumed_lost = 0;
        d_expected = packet->sequence + 1;
        d_reading[snr_db] = float(read_number(metadata, keys().snr_db, 0));
        d_reading[cfo_spacings] = float(read_number(metadata, keys().cfo_spacings, 0));
        d_reading[alpha] = float(read_number(metadata, keys().mean_alpha, 0));
        record(false);
    }

    void record(bool lost)
    {
        d_fates.push_back(lost);
        d_losses += int(lost);
        if (int(d_fates.size()) > d_window) {
            d_losses -= int(d_fates.front());
            d_fates.pop_front();
        }
        d_reading[error_rate] = float(d_losses) / float(d_fates.size());
        if (d_waiting.size() == most_waiting)
            d_waiting.pop_front();
        d_waiting.push_back(d_reading);
    }

    bool step() override
    {
        if (d_waiting.empty())
            return false;
        float* const* out = emit<float>(1);
        for (int port = 0; port < outputs; ++port)
            *out[port] = d_waiting.front()[port];
        d_waiting.pop_front();
        return true;
    }

    int d_window;
    std::set<pmt::pmt_t> d_asked_for;
    bool d_heard_sent = false;
    std::optional<int> d_expected;
    int64_t d_in_flight = 0;
    int64_t d_presumed_lost = 0;
    std::deque<bool> d_fates;
    int d_losses = 0;
    std::array<float, outputs> d_reading{};
    std::deque<std::array<float, outputs>> d_waiting;
};

} // namespace

link_monitor::sptr link_monitor::make(int window)
{
    return gnuradio::make_block_sptr<link_monitor_impl>(window);
}

} // namespace gr::diffmimo
