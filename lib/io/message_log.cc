// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/stage.h"
#include "io/radio_blocks.h"
#include "packet/shared_stats.h"

namespace gr::diffmimo
{

namespace
{

class message_log_impl : public message_log
{
public:
    message_log_impl() : gr::block("diffmimo_message_log", ports<char>(0), ports<char>(0))
    {
        message_port_register_in(keys().pdus);
    }

    void post(pmt::pmt_t port, pmt::pmt_t message) override
    {
        if (port != keys().pdus)
            return gr::block::post(port, message);
        const bool has_payload = pmt::is_pair(message) && pmt::is_u8vector(pmt::cdr(message));
        d_kept.update(
            [&](auto& kept) { kept.push_back(has_payload ? pmt::car(message) : message); });
    }

    std::vector<pmt::pmt_t> take() override
    {
        std::vector<pmt::pmt_t> taken;
        d_kept.update([&](auto& kept) { kept.swap(taken); });
        return taken;
    }

private:
    shared_stats<std::vector<pmt::pmt_t>> d_kept;
};

} // namespace

/// A USRP sink reports from a thread of its own for as long as it exists, and aborts the process if
/// its listener is gone. So no log is ever destroyed.
message_log::sptr message_log::make()
{
    static auto& logs = *new shared_stats<std::vector<sptr>>;
    sptr log = gnuradio::make_block_sptr<message_log_impl>();
    logs.update([&](auto& all) { all.push_back(log); });
    return log;
}

} // namespace gr::diffmimo
