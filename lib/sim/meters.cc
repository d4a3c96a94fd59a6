// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/meters.h"

#include "kernels/fading.h"

namespace gr::diffmimo
{

tracking_meter::tracking_meter(const simulation_plan& plan)
    : d_plan(plan), d_believed(plan.book(), plan.lanes),
      d_unused(plan.channel.shape.tx, plan.lanes * plan.frame.word_slots),
      d_aligned(plan.lanes, matrix(plan.channel.shape.rx, plan.channel.shape.tx))
{
}

void tracking_meter::read_estimate(const word_detector& detector, int lane)
{
    matrix& estimate = d_aligned[lane];
    for (int m = 0; m < estimate.cols(); ++m) {
        for (int n = 0; n < estimate.rows(); ++n)
            estimate(n, m) = detector.channel_gain(lane, n, m);
    }
}

void tracking_meter::start_frame(const word_detector& detector)
{
    d_believed.restart();
    for (int lane = 0; lane < d_plan.lanes; ++lane)
        read_estimate(detector, lane);
}

void tracking_meter::add_slot(const cfloat* const* sent, const lane_matrix& truth,
                              tally& sums) const
{
    double energy = 0;
    for (int lane = 0; lane < d_plan.lanes; ++lane) {
        for (int n = 0; n < truth.rows(); ++n) {
            cfloat error;
            for (int m = 0; m < truth.columns(); ++m)
                error += (cfloat(d_aligned[lane](n, m)) - truth.get(lane, n, m)) * sent[m][lane];
            energy += std::norm(error);
        }
    }
    sums.tracking_noise +=
        energy / (truth.rows() * d_plan.frame.word_slots * d_plan.channel.noise_variance());
}

void tracking_meter::add_word(const word_detector& detector, const word_encoder& sender,
                              const int32_t* decided, const lane_matrix& truth, tally& sums)
{
    d_believed.encode(decided, d_unused.at());
    double energy = 0;
    for (int lane = 0; lane < d_plan.lanes; ++lane) {
        read_estimate(detector, lane);
        matrix& estimate = d_aligned[lane];
        // After a wrong decision the detector's frame has slipped, and its estimate slips with it.
        sender.realign(d_believed, lane, estimate);
        for (int m = 0; m < truth.columns(); ++m) {
            for (int n = 0; n < truth.rows(); ++n)
                energy += std::norm(cfloat(estimate(n, m)) - truth.get(lane, n, m));
        }
    }
    sums.tracking_error += energy / double(d_plan.channel.shape.links());
}

information_meter::information_meter(const simulation_plan& plan)
    : d_plan(plan), d_encoder(plan.book(), plan.lanes),
      d_words(plan.channel.shape.tx, plan.lanes * plan.frame.word_slots),
      d_difference(plan.channel.shape.tx, plan.lanes),
      d_received(plan.channel.shape.rx, plan.lanes),
      d_search(plan.book(), plan.channel.shape.rx, plan.lanes)
{
}

void information_meter::start_word(const int32_t* labels)
{
    d_encoder.restart();
    d_encoder.encode(labels, d_words.at());
}

void information_meter::add_slot(int slot, const cfloat* const* sent, const cfloat* const* received,
                                 const lane_matrix& truth)
{
    for (int m = 0; m < truth.columns(); ++m) {
        for (int lane = 0; lane < d_plan.lanes; ++lane)
            d_difference(m, lane) = d_words(m, slot * d_plan.lanes + lane) - sent[m][lane];
    }
    for (int n = 0; n < truth.rows(); ++n)
        std::copy_n(received[n], d_plan.lanes, &d_received(n, 0));
    kernels::add_flat_paths(truth, d_difference.at(), 1, d_received.at());
    d_search.add_slot(slot, d_received.at(), truth);
}

void information_meter::end_word(const int32_t* labels, tally& sums) const
{
    constexpr float negligible = 20;
    const codebook& book = d_plan.book();
    const planes& metrics = d_search.metrics();
    const auto scale = float(1 / d_plan.channel.noise_variance());
    for (int lane = 0; lane < d_plan.lanes; ++lane) {
        const float lowest = metrics.at(d_search.best()[lane], lane);
        float sum = 0;
        for (int word = 0; word < book.size(); ++word) {
            const float gap = scale * (metrics.at(word, lane) - lowest);
            sum += gap < negligible ? std::exp(-gap) : 0;
        }
        const float surprise =
            std::log(sum) + scale * (metrics.at(book.word_of_label[labels[lane]], lane) - lowest);
        sums.information += (book.bits - surprise / std::log(2.0)) / book.slots();
    }
}

} // namespace gr::diffmimo
