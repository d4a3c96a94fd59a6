// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp/radio.h"

#include <uhd/stream.hpp>

/// UHD's streamers, which convert between the host's buffers and the radio's samples.
namespace gr::diffmimo::usrp
{

uhd::tx_streamer::sptr make_tx_stream(std::shared_ptr<radio> device,
                                      const uhd::stream_args_t& args);
uhd::rx_streamer::sptr make_rx_stream(std::shared_ptr<radio> device,
                                      const uhd::stream_args_t& args);

} // namespace gr::diffmimo::usrp
