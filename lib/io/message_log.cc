// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tag.h"
#include "blocks/shared_stats.h"
#include "blocks/stage.h"
#include "io/radio_blocks.h"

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

message_log::sptr message_log::make() { return gnuradio::make_block_sptr<message_log_impl>(); }

} // namespace gr::diffmimo
