// SPDX-License-Identifier: GPL-3.0-or-later
// One frame of random words on every carrier, with ideal timing and known noise variance.
#include "sim/meters.h"
#include "sim/slot_channel.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

/// In arithmetic that the compiler can spread over lanes.
uint32_t count_ones(uint32_t bits)
{
    bits -= (bits >> 1) & 0x55555555;
    bits = (bits & 0x33333333) + ((bits >> 2) & 0x33333333);
    bits = (bits + (bits >> 4)) & 0x0f0f0f0f;
    bits += bits >> 8;
    return (bits + (bits >> 16)) & 0x3f;
}

std::unique_ptr<word_detector> detector_for(const simulation_plan& plan)
{
    const link_plan& link = plan.link();
    std::vector<int> bins = link.format.map().bins();
    if (plan.channel.model->narrowband()) {
        bins.resize(plan.lanes);
        std::iota(bins.begin(), bins.end(), -plan.lanes / 2);
    }
    return link.detection.make({plan.book(), plan.frame, link.settings.rx_antennas, bins,
                                link.settings.alpha, false, !plan.wanted.tracking});
}

class word_trial : public trial
{
public:
    explicit word_trial(const simulation_plan& plan)
        : d_plan(plan), d_book(plan.book()), d_lanes(plan.lanes), d_encoder(d_book, d_lanes),
          d_sent(plan.channel.shape.tx, d_lanes * d_book.slots()),
          d_received(plan.channel.shape.rx, d_lanes), d_labels(d_lanes),
          d_waiting(most_held_words, d_labels), d_decided(d_lanes), d_previous(d_lanes),
          d_bit_errors(d_lanes), d_word_errors(d_lanes), d_bits(d_book.packing.width(d_lanes)),
          d_decided_bits(d_bits)
    {
        const bool keeps_truth = plan.coherent || plan.wanted.tracking || plan.wanted.information;
        d_channel = plan.channel.model->narrowband() ? make_flat_channel(plan)
                                                     : make_ofdm_channel(plan, keeps_truth);
        if (plan.coherent)
            d_search.emplace(d_book, plan.channel.shape.rx, d_lanes);
        else
            d_detector = detector_for(plan);
        if (plan.wanted.tracking)
            d_tracking.emplace(plan);
        if (plan.wanted.information)
            d_information.emplace(plan);
    }

    void run(uint64_t batch, tally& sums) override
    {
        d_channel->restart(batch);
        d_data = random_source(d_plan.channel.settings.seed, batch, purpose::data);
        d_doubt = random_source(d_plan.channel.settings.seed, batch, purpose::knowledge);
        d_encoder.restart();
        std::fill(d_previous.begin(), d_previous.end(), 0);
        std::fill(d_bit_errors.begin(), d_bit_errors.end(), 0);
        std::fill(d_word_errors.begin(), d_word_errors.end(), 0);
        if (d_detector)
            send_reference();
        for (int word = 0; word < d_plan.frame.words_per_frame(); ++word) {
            d_plan.check_in();
            send_word(sums);
        }
        if (d_detector) {
            sums.search_operations += d_detector->search_operations();
            sums.alpha +=
                d_detector->mean_alpha() * d_lanes * double(d_plan.frame.words_per_frame());
        }
        count_frames(sums);
    }

private:
    void send_reference()
    {
        d_detector->start_burst(d_plan.frame.words_per_frame(),
                                float(d_plan.channel.noise_variance()));
        for (int slot = 0; slot < d_plan.frame.reference_slots; ++slot) {
            d_encoder.write_reference(slot, d_sent.at());
            d_channel->pass(d_sent.at(), d_received.at());
            d_detector->add_slot(d_received.at());
        }
        if (d_tracking)
            d_tracking->start_frame(*d_detector);
    }

    void draw_labels()
    {
        if (!d_book.packing.whole()) {
            for (uint8_t& bit : d_bits)
                bit = d_data.uniform() < 0.5 ? 0 : 1;
            return d_book.packing.pack(d_bits.data(), d_labels);
        }
        d_data.integers(reinterpret_cast<uint32_t*>(d_labels.data()), d_lanes);
        const auto mask = int32_t((1U << d_book.bits) - 1);
        for (int32_t& label : d_labels)
            label &= mask;
    }

    void send_word(tally& sums)
    {
        draw_labels();
        if (d_search && !d_plan.coherent->differential)
            d_encoder.restart();
        d_encoder.encode(d_labels.data(), d_sent.at());
        if (d_information)
            d_information->start_word(d_labels.data());
        int decided = 0;
        for (int slot = 0; slot < d_book.slots(); ++slot)
            decided = send_slot(slot, sums);

        d_waiting[d_held++] = d_labels;
        for (int word = 0; word < decided; ++word) {
            if (d_detector) {
                d_detector->read_labels(d_decided.data());
                d_detector->next_word();
            } else {
                read_coherent_labels();
            }
            count_errors(d_waiting[word]);
        }
        d_held -= decided;
        if (d_tracking)
            d_tracking->add_word(*d_detector, d_encoder, d_decided.data(), d_channel->truth(),
                                 sums);
        if (d_information)
            d_information->end_word(d_labels.data(), sums);
    }

    void count_errors(const std::vector<int32_t>& sent)
    {
        const bool whole = d_book.packing.whole();
        for (int lane = 0; lane < d_lanes; ++lane) {
            const auto wrong = uint32_t(sent[lane] ^ d_decided[lane]);
            d_bit_errors[lane] += whole ? count_ones(wrong) : 0;
            d_word_errors[lane] += wrong != 0 ? 1 : 0;
        }
        if (whole)
            return;
        d_book.packing.unpack(sent, d_bits.data());
        d_book.packing.unpack(d_decided, d_decided_bits.data());
        for (size_t bit = 0; bit < d_bits.size(); ++bit)
            d_bit_errors[0] += d_bits[bit] ^ d_decided_bits[bit];
    }

    /// Returns how many words that decides.
    int send_slot(int slot, tally& sums)
    {
        const cfloat* const* sent = d_sent.at(slot * d_lanes);
        cfloat* const* received = d_received.at();
        d_channel->pass(sent, received);
        if (d_tracking)
            d_tracking->add_slot(sent, d_channel->truth(), sums);
        if (d_information)
            d_information->add_slot(slot, sent, received, d_channel->truth());
        if (d_detector)
            return d_detector->add_slot(received);
        d_search->add_slot(slot, received,
                           d_knowledge.of(d_channel->truth(), d_plan, slot == 0, d_doubt));
        return 1;
    }

    void read_coherent_labels()
    {
        for (int lane = 0; lane < d_lanes; ++lane) {
            const int32_t state = d_search->best()[lane];
            d_decided[lane] =
                d_book.label_of_word[(state - d_previous[lane]) & (d_book.size() - 1)];
            d_previous[lane] = d_plan.coherent->differential ? state : 0;
        }
    }

    void count_frames(tally& sums) const
    {
        const int together = d_plan.lanes_in_frame();
        const auto words = uint64_t(d_plan.frame.words_per_frame());
        for (int first = 0; first < d_lanes; first += together) {
            const auto total = [&](const std::vector<uint64_t>& errors) {
                return std::accumulate(errors.begin() + first, errors.begin() + first + together,
                                       uint64_t{0});
            };
            add_frame(sums.bits, words * d_book.packing.width(together), total(d_bit_errors));
            add_frame(sums.words, words * together, total(d_word_errors));
        }
    }

    const simulation_plan& d_plan;
    const codebook& d_book;
    int d_lanes;
    word_encoder d_encoder;
    std::unique_ptr<slot_channel> d_channel;
    std::unique_ptr<word_detector> d_detector;
    std::optional<coherent_search> d_search;
    channel_knowledge d_knowledge;
    std::optional<tracking_meter> d_tracking;
    std::optional<information_meter> d_information;
    random_source d_data;
    random_source d_doubt;
    antenna_arrays d_sent;
    antenna_arrays d_received;
    std::vector<int32_t> d_labels;
    std::vector<std::vector<int32_t>> d_waiting; ///< the labels of words not yet decided
    int d_held = 0;
    std::vector<int32_t> d_decided;
    std::vector<int32_t> d_previous;
    std::vector<uint64_t> d_bit_errors;
    std::vector<uint64_t> d_word_errors;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_decided_bits;
};

} // namespace

std::unique_ptr<trial> make_word_trial(const simulation_plan& plan)
{
    return std::make_unique<word_trial>(plan);
}

} // namespace gr::diffmimo
