// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/channel_settings.h>
#include <gnuradio/diffmimo/stats.h>
#include <gnuradio/diffmimo/two_way_link.h>

/// What joins the ends of a file's transfer, whose packets are bytes cut by a length tag, to a
/// two-way link. They are not installed, and not part of the API.
namespace gr::diffmimo
{

/// Sends its input through `link`, waiting for room. It ends once all has been acknowledged.
DIFFMIMO_API gr::block_sptr make_link_feeder(two_way_link::sptr link,
                                             const std::string& length_tag);

/// Gives out what `link` receives.
DIFFMIMO_API gr::block_sptr make_link_drain(two_way_link::sptr link, const std::string& length_tag);

struct simulated_arq_result {
    two_way_stats sender;
    receiver_stats reception; ///< of the forward bursts
    int64_t forward_samples = 0;
    std::vector<uint64_t> bursts_in_mode;
    bool gave_up = false;
};

/// Both ends of a two-way link and a channel each way. Its time is simulated, and passes only while
/// the sender's queue is full or the input has ended, so a run is repeatable.
class DIFFMIMO_API simulated_arq : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<simulated_arq>;

    /// It gives up when no packet has got through in the time of a hundred of the slowest bursts,
    /// of `packet_bytes` each.
    static sptr make(const link_config& config, const channel_settings& channel,
                     std::optional<int> mode, int iterations, int packet_bytes,
                     const std::string& length_tag);

    /// Call once the flowgraph has ended.
    virtual simulated_arq_result result() const = 0;
};

} // namespace gr::diffmimo
