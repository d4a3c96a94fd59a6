// SPDX-License-Identifier: GPL-3.0-or-later
// For any code: the search runs over words, against the papers' Yhat = G S.
#include "code/code_state.h"
#include "detect/search/rounding_search.h"
#include "detect/search/word_decider.h"
#include "kernels/detection/soft_bits.h"
#include "kernels/detection/tracking.h"

#include <utility>

namespace gr::diffmimo
{

namespace
{

class general_decider : public word_decider
{
public:
    general_decider(const codebook& book, int rx_antennas, int lanes, lane_team& team)
        : d_book(book), d_lanes(lanes), d_team(team), d_state(book, lanes),
          d_moving(lanes, rx_antennas, book.tx_antennas()),
          d_metrics(lanes, book.rounds ? 0 : book.size()), d_labels(lane_values<int32_t>(lanes)),
          d_margins(lanes)
    {
        if (book.rounds)
            d_rounding.emplace(book, lanes);
        if (book.rounds && book.family->structure()->ring_bits() > 0)
            d_dual.emplace(lanes, book.tx_antennas(), book.slots());
    }

    void restart() override
    {
        d_state.restart();
        std::fill(d_margins.begin(), d_margins.end(), HUGE_VALF);
    }

    void decide(const lane_matrix& estimate, const lane_matrix& received,
                lane_matrix& sent) override
    {
        d_state.multiply(estimate, d_moving);
        d_received = &received;
        d_levels = d_state.levels();
        if (d_rounding)
            d_rounding->run(d_moving, received, d_levels, d_labels.data(), nullptr);
        else
            d_team.run([&](lane_part part) {
                kernels::search_words(d_moving, received, d_book.words, d_metrics, d_labels.data(),
                                      part);
            });
        d_state.advance(d_labels.data());
        d_state.write(sent);
        if (d_dual)
            d_state.write(*d_dual, true);
    }

    const lane_matrix* dual() const override { return d_dual ? &*d_dual : nullptr; }

    code_state* state() override { return &d_state; }

    void read_labels(int32_t* labels) const override
    {
        std::copy_n(d_labels.begin(), d_lanes, labels);
    }

    /// If the word before was wrong, so may any bit of this one be. So no LLR is larger than the
    /// margin by which that word won.
    void read_soft_bits(const float* scale, planes& bits) override
    {
        if (d_rounding)
            d_rounding->run(d_moving, *d_received, d_levels, d_labels.data(), &bits);
        else
            kernels::max_log_bits(d_metrics, d_book.word_of_label.data(), scale, bits);
        for (int lane = 0; lane < d_lanes; ++lane) {
            const float limit = std::exchange(d_margins[lane], HUGE_VALF);
            for (int bit = 0; bit < bits.count(); ++bit) {
                float& ratio = bits.at(bit, lane);
                ratio *= d_rounding ? scale[lane] : 1;
                d_margins[lane] = std::min(d_margins[lane], std::abs(ratio));
                ratio = std::clamp(ratio, -limit, limit);
            }
        }
    }

private:
    const codebook& d_book;
    int d_lanes;
    lane_team& d_team;
    code_state d_state;
    std::optional<rounding_search> d_rounding;
    lane_matrix d_moving;
    std::optional<lane_matrix> d_dual;
    const lane_matrix* d_received = nullptr;
    std::vector<uint8_t> d_levels;
    planes d_metrics;
    aligned_vector<int32_t> d_labels;
    std::vector<float> d_margins;
};

} // namespace

std::unique_ptr<word_decider> make_general_decider(const codebook& book, int rx_antennas, int lanes,
                                                   lane_team& team)
{
    return std::make_unique<general_decider>(book, rx_antennas, lanes, team);
}

} // namespace gr::diffmimo
