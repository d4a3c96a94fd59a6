// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/channel_settings.h>
#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// What to measure besides bit and word errors.
struct measures {
    bool tracking = false;    ///< the error of the detector's channel estimate, and its cost in SNR
    bool information = false; ///< the code's mutual information when the channel is known
    bool packets = false;     ///< send packets through the whole link instead of bare words
    int packet_bytes = 1500;
    bool search = false; ///< refuse a detector that does not count its search_operations

    /// With packets: the most passes over one, and the mode that they are sent in.
    int iterations = default_iterations;
    int mode = 0;
};

/// Errors counted frame by frame, since they come in bursts.
struct error_count {
    uint64_t trials = 0;
    uint64_t errors = 0;
    uint64_t frames = 0;
    uint64_t frames_in_error = 0;
    double sum_of_squares = 0; ///< of each frame's errors
};

/// Sums over batches. Those of separate runs can be added.
struct DIFFMIMO_API tally {
    error_count bits; ///< with packets: before FEC, in the bursts that were found
    error_count words;
    error_count packets;
    error_count second_bits; ///< those of an uplink's second sub-blocks, which also give `words`

    /// Summed over words. Dividing by `words.trials` gives paper B eq. 16, paper A eq. 29 over the
    /// noise variance, bits in a slot, and the detector's mean alpha.
    double tracking_error = 0;
    double tracking_noise = 0;
    double information = 0;
    double alpha = 0;

    /// The real operations in the searches of the detectors blind, msd1, msd2 and double.
    double search_operations = 0;

    /// Over the packets that were found.
    double passes = 0;

    tally& operator+=(const tally& other);
};

struct interval {
    double low;
    double high;
};

/// The 95 % confidence interval of errors / trials, from the spread between frames. With no errors
/// it takes them to come `burst` at a time, or half a frame at a time if that is 0.
DIFFMIMO_API interval confidence_interval(const error_count& count, double burst = 0);

/// Monte-Carlo error rates, with the encoder, channel and detector that the blocks use.
///
/// A batch is one frame on every carrier, or one packet. Its outcome depends only on the seed and
/// its number, so work can be split among threads and machines in any way.
class DIFFMIMO_API simulator
{
public:
    /// Throws std::invalid_argument, naming the parameter, if the simulation cannot work.
    simulator(const link_config& config, const channel_settings& channel,
              const measures& wanted = {});

    /// Runs batches [first, first + count). Several threads may call it at once.
    tally run(uint64_t first, uint64_t count) const;

    /// Makes every run, now and later, throw std::runtime_error.
    void cancel();

    uint64_t bits_per_batch() const;

    /// Whether it runs without OFDM, with offsets in cycles a slot.
    bool narrowband() const;

    /// Roughly the complex multiplications in a batch, by which to size tasks.
    double work_per_batch() const;

private:
    std::shared_ptr<struct simulation_plan> d_plan;
};

} // namespace gr::diffmimo
