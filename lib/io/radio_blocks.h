// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>
#include <gnuradio/diffmimo/stats.h>

#include <optional>

/// What the command line puts around a radio. Like the file blocks, they are not part of the API.
namespace gr::diffmimo
{

struct stream_health {
    uint64_t samples = 0;
    uint64_t clipped = 0; ///< values of I or Q at full scale, on all antennas
    float peak = 0;       ///< the largest value of I or Q
    double time = 0;      ///< the radio's, at the next sample
    uint64_t overflows = 0;
    uint64_t samples_lost = 0;
};

/// Passes a radio's streams on, and watches their health.
///
/// It tags the first sample, and the one after each overflow, with "rx_time" and "rx_rate" from the
/// source "live", by which a receiver tells a radio from a recording. Without times from the radio,
/// they start at 0 and go at `samp_rate`.
class DIFFMIMO_API stream_watch : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_watch>;

    static sptr make(int antennas, double samp_rate, std::optional<uint64_t> most_samples);

    virtual stream_health health() const = 0;

    /// For each overflow, the sample that follows it and how many were lost.
    virtual std::vector<std::pair<uint64_t, uint64_t>> gaps() const = 0;

    /// Ends the streams, so that the blocks after it finish what they have.
    virtual void finish() = 0;
};

/// Keeps the messages that are posted to "pdus", less any payload. It does so in the sender's
/// thread, so it misses none that come as the flowgraph ends, or after.
class DIFFMIMO_API message_log : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<message_log>;

    static sptr make();

    /// Those that have come since the last call.
    virtual std::vector<pmt::pmt_t> take() = 0;
};

/// The known packet that has this sequence number.
DIFFMIMO_API std::vector<uint8_t> test_payload(int sequence, int bytes, int user = 0);

/// A receiver that compares each burst with its known packet.
///
/// For each it posts the burst's tag to "pdus", with mean_alpha, antenna_snr (not in dB), bits and
/// bit_errors (before FEC) and outcome: "ok", "failed", "cut", or "other" for a good packet that is
/// not a test.
class DIFFMIMO_API test_meter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<test_meter>;

    static sptr make(const link_config& config, int iterations = default_iterations);

    virtual receiver_stats stats(int user) const = 0;
};

} // namespace gr::diffmimo
