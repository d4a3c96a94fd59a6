// SPDX-License-Identifier: GPL-3.0-or-later
// In a cyclic group the states are the words, so the search runs over states, in one table for all
// lanes, and a word is the difference of two of them.
#include "detect/word_decider.h"
#include "detect/word_search.h"
#include "kernels/soft_bits.h"
#include "kernels/words.h"

namespace gr::diffmimo
{

namespace
{

class cyclic_decider : public word_decider
{
public:
    cyclic_decider(const codebook& book, int rx_antennas, int lanes)
        : d_book(book), d_lanes(lanes), d_search(book, rx_antennas), d_metrics(lanes, book.size()),
          d_previous_metrics(d_metrics), d_pair_metrics(d_metrics),
          d_state(lane_values<int32_t>(lanes)), d_previous_state(d_state)
    {
    }

    void restart() override
    {
        std::fill(d_state.begin(), d_state.end(), 0);
        d_words = 0;
    }

    void decide(const lane_matrix& estimate, const lane_matrix& received,
                lane_matrix& sent) override
    {
        ++d_words;
        d_state.swap(d_previous_state);
        std::swap(d_metrics, d_previous_metrics);
        d_search.run(estimate, received, d_metrics, d_state.data());
        kernels::spread_words(d_book.words, d_state.data(), sent);
    }

    void read_labels(int32_t* labels) const override
    {
        const int32_t* label_of_word = d_book.label_of_word.data();
        const int32_t wrap = d_book.size() - 1;
        for (int lane = 0, lanes = d_lanes; lane < lanes; ++lane)
            labels[lane] = label_of_word[(d_state[lane] - d_previous_state[lane]) & wrap];
    }

    /// One wrong state spoils two words, and with the earlier state taken for granted the second
    /// would look certain. So the max-log runs over the previous and the current state together.
    void read_soft_bits(const float* scale, planes& bits) override
    {
        // Above this order all pairs would cost more than the search itself.
        constexpr int largest_exact_order = 64;
        if (d_words > 1 && d_book.size() <= largest_exact_order)
            kernels::pair_metrics_exact(d_previous_metrics, d_metrics, d_pair_metrics);
        else if (d_words > 1)
            kernels::pair_metrics_anchored(d_previous_metrics, d_previous_state.data(), d_metrics,
                                           d_state.data(), d_pair_metrics);
        kernels::max_log_bits(d_words > 1 ? d_pair_metrics : d_metrics, d_book.word_of_label.data(),
                              scale, bits);
    }

private:
    const codebook& d_book;
    int d_lanes;
    word_search d_search;
    planes d_metrics;
    planes d_previous_metrics;
    planes d_pair_metrics;
    aligned_vector<int32_t> d_state;
    aligned_vector<int32_t> d_previous_state;
    int64_t d_words = 0;
};

} // namespace

std::unique_ptr<word_decider> make_cyclic_decider(const codebook& book, int rx_antennas, int lanes)
{
    return std::make_unique<cyclic_decider>(book, rx_antennas, lanes);
}

} // namespace gr::diffmimo
