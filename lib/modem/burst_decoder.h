// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/tracking/quick_detector.h"
#include "modem/burst_detector.h"
#include "modem/iterative_decoder.h"
#include "modem/ordered_pool.h"
#include "modem/slot_store.h"

namespace gr::diffmimo
{

/// From the slots of one transmitter's bursts to packets. In mode 0 the link's detector takes the
/// slots as they come, and the Viterbi decoder the whole burst. The slots are kept for the
/// iterative decoder, which has the packets that then fail, and those of every other mode. Before
/// all that, a quick_detector tries the burst for as long as it sees SNR to spare.
///
/// What is cheap is done at once, while the burst is in the cache. Iterative decoding, and a costly
/// detector's whole work, go to other threads.
class burst_decoder : public packet_reader
{
public:
    /// `link` must outlive the decoder.
    burst_decoder(const modem_config& link, reader_options options);

    bool reads_ladder() const override { return d_link.modes.size() > 1; }
    void begin_burst(const received_burst& burst) override;
    cfloat* const* slot_room() override;
    void take_slot() override;
    void end_burst(bool whole) override;
    void cut_header() override;
    void end_stream() override { drain(); }

    bool busy() const override { return d_pool.busy(); }
    void collect(std::chrono::microseconds patience) override { d_pool.collect(patience); }
    void settle() override { d_pool.settle(); }

    receiver_stats stats(const demodulator_stats& bursts, int user) const override;
    void set_alpha(const std::string& alpha) override;

private:
    struct job {
        packet_report report;
        std::string alpha;
        slot_store slots;
        bool keeps_slots = false;
        bool detects_later = false;
        bool is_quick = false;
        std::vector<float> soft;
        size_t next_bit = 0;
        std::vector<uint8_t> bytes; ///< that the report points at, once a worker has gone on
    };

    /// One thread's decoders.
    struct worker {
        worker(const modem_config& config, const reader_options& chosen, bool shares_lanes);

        void start_detector(job& burst);
        void detect(job& burst, const cfloat* const* antennas);
        void end_first_pass(job& burst);

        /// All that is left to do.
        void finish(job& burst);

        const modem_config& link;
        const reader_options& options;
        burst_detector detector;
        std::string alpha;
        payload_codec codec;
        iterative_decoder iterative;
    };

    bool hands_over() const;
    void start_quick_try(job& burst);
    void go_on_quickly(job& burst);
    void end_quick_try(job& burst);
    void hand_to_detector(job& burst);

    const modem_config& d_link;
    worker d_own;
    std::optional<quick_detector> d_quick;
    std::vector<int8_t> d_hard_bits;
    reader_options d_pool_options;
    shared_stats<std::string> d_alpha;
    size_t d_next_slot = 0;
    cfloat* const* d_slot = nullptr;
    ordered_pool<job> d_pool;
};

} // namespace gr::diffmimo
