// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/streams.h"

#include <uhd/exception.hpp>
#include <uhd/types/metadata.hpp>
#include <uhd/version.hpp>

#include <volk/volk.h>

namespace gr::diffmimo::usrp
{

namespace
{

/// The converter's codes run from -32768 to 32767, and UHD takes the highest for 1.
constexpr float full_scale = 32768;
constexpr float host_one = 32767 / full_scale;

template <class Streamer>
class stream : public Streamer
{
public:
    stream(std::shared_ptr<radio> device, direction way, const uhd::stream_args_t& args)
        : d_radio(std::move(device)), d_channels(std::max<size_t>(1, args.channels.size())),
          d_integers(args.cpu_format == "sc16")
    {
        if (!d_integers && args.cpu_format != "fc32")
            throw uhd::value_error("the virtual USRP streams fc32 or sc16, not " + args.cpu_format);
        d_radio->open(way, args.channels.empty() ? std::vector<size_t>{0} : args.channels);
    }

    size_t get_num_channels() const override { return d_channels; }
    size_t get_max_num_samps() const override { return air_channel::most_samples; }

#if UHD_VERSION >= 4110000
    uhd::device_addr_t get_stream_info(const size_t /*channel*/) const override { return {}; }
#endif

protected:
    std::shared_ptr<radio> d_radio;
    size_t d_channels;
    bool d_integers;
};

class tx_stream : public stream<uhd::tx_streamer>
{
public:
    using stream::stream;

    size_t send(const buffs_type& buffers, const size_t count, const uhd::tx_metadata_t& metadata,
                const double timeout) override
    {
        planes samples(d_channels, std::vector<cfloat>(count));
        for (size_t m = 0; m < d_channels && count > 0; ++m) {
            if (d_integers)
                volk_16i_s32f_convert_32f(reinterpret_cast<float*>(samples[m].data()),
                                          static_cast<const int16_t*>(buffers[m]), full_scale,
                                          2 * count);
            else
                volk_32f_s32f_multiply_32f(reinterpret_cast<float*>(samples[m].data()),
                                           static_cast<const float*>(buffers[m]), host_one,
                                           2 * count);
        }
        return d_radio->send(std::move(samples), metadata, timeout) ? count : 0;
    }

    bool recv_async_msg(uhd::async_metadata_t& report, double timeout) override
    {
        return d_radio->next_report(report, timeout);
    }

#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                            const size_t /*port*/) override
    {
        throw uhd::not_implemented_error("the virtual USRP has no RFNoC graph to take an action");
    }
#endif
};

class rx_stream : public stream<uhd::rx_streamer>
{
public:
    using stream::stream;

    ~rx_stream() override { d_radio->command(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS); }

    void issue_stream_cmd(const uhd::stream_cmd_t& order) override
    {
        if (d_channels > 1 && order.stream_now &&
            order.stream_mode != uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS)
            throw uhd::runtime_error("several channels stay aligned only with a timed start");
        d_radio->command(order);
    }

    /// An error that follows some samples is kept for the next call.
    size_t recv(const buffs_type& buffers, const size_t most, uhd::rx_metadata_t& metadata,
                const double timeout, const bool one_packet) override
    {
        if (d_error) {
            metadata = *d_error;
            d_error.reset();
            return 0;
        }
        size_t count = copy_out(d_radio->read(most, metadata, timeout), buffers, 0);
        for (size_t more = count; more > 0 && count < most && !one_packet; count += more) {
            uhd::rx_metadata_t later;
            more = copy_out(d_radio->read(most - count, later, timeout), buffers, count);
            if (more == 0 && later.error_code != uhd::rx_metadata_t::ERROR_CODE_TIMEOUT)
                d_error = later;
        }
        return count;
    }

#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                           const size_t /*port*/) override
    {
        throw uhd::not_implemented_error("the virtual USRP has no RFNoC graph to take an action");
    }
#endif

private:
    size_t copy_out(const planes& samples, const buffs_type& buffers, size_t first) const
    {
        const size_t count = length_of(samples);
        for (size_t n = 0; n < std::min(samples.size(), d_channels); ++n) {
            if (d_integers)
                volk_32f_s32f_convert_16i(static_cast<int16_t*>(buffers[n]) + 2 * first,
                                          reinterpret_cast<const float*>(samples[n].data()),
                                          full_scale, 2 * count);
            else
                volk_32f_s32f_multiply_32f(static_cast<float*>(buffers[n]) + 2 * first,
                                           reinterpret_cast<const float*>(samples[n].data()),
                                           1 / host_one, 2 * count);
        }
        return count;
    }

    std::optional<uhd::rx_metadata_t> d_error;
};

} // namespace

uhd::tx_streamer::sptr make_tx_stream(std::shared_ptr<radio> device, const uhd::stream_args_t& args)
{
    return std::make_shared<tx_stream>(std::move(device), transmit, args);
}

uhd::rx_streamer::sptr make_rx_stream(std::shared_ptr<radio> device, const uhd::stream_args_t& args)
{
    return std::make_shared<rx_stream>(std::move(device), receive, args);
}

} // namespace gr::diffmimo::usrp
