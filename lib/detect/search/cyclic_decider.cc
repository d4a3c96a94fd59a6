// SPDX-License-Identifier: GPL-3.0-or-later
// In a cyclic group the states are the words, so the search runs over states, in one table for all
// lanes, and a word is the difference of two of them.
#include "detect/search/word_decider.h"
#include "detect/search/word_search.h"
#include "kernels/detection/soft_bits.h"
#include "kernels/words.h"

#include <tuple>

namespace gr::diffmimo
{

namespace
{

/// Binary and Gray labels both have bits that are square waves, and word 0 has the label 0.
std::vector<kernels::bit_wave> bit_waves(const codebook& book)
{
    std::vector<kernels::bit_wave> waves;
    for (int bit = book.bits - 1; bit >= 0; --bit) {
        const auto is_set = [bit](int32_t label) { return ((label >> bit) & 1) != 0; };
        const auto first = book.label_of_word.begin();
        const auto rise = std::find_if(first, book.label_of_word.end(), is_set);
        const auto half = int(std::find_if_not(rise, book.label_of_word.end(), is_set) - rise);
        waves.push_back({2 * half, half - int(rise - first), book.bits - 1 - bit});
    }
    std::sort(waves.begin(), waves.end(), [](auto a, auto b) {
        return std::tie(a.period, a.offset) > std::tie(b.period, b.offset);
    });
    return waves;
}

class cyclic_decider : public word_decider
{
public:
    cyclic_decider(const codebook& book, int rx_antennas, int lanes, lane_team& team)
        : d_book(book), d_lanes(lanes), d_team(team), d_search(book, rx_antennas, team.size()),
          d_metrics(lanes, book.size()), d_previous_metrics(d_metrics),
          d_scratch(team.size() * tile_lanes, book.size()), d_waves(bit_waves(book)),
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
        d_team.run([&](lane_part part) {
            d_search.run(estimate, received, d_metrics, d_state.data(), part);
        });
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
        if (d_words > 1)
            d_team.run([&](lane_part part) {
                kernels::pair_bits(d_previous_metrics, d_metrics, d_waves, scale, d_scratch, bits,
                                   part);
            });
        else
            kernels::max_log_bits(d_metrics, d_book.word_of_label.data(), scale, bits);
    }

private:
    const codebook& d_book;
    int d_lanes;
    lane_team& d_team;
    word_search d_search;
    planes d_metrics;
    planes d_previous_metrics;
    planes d_scratch;
    std::vector<kernels::bit_wave> d_waves;
    aligned_vector<int32_t> d_state;
    aligned_vector<int32_t> d_previous_state;
    int64_t d_words = 0;
};

} // namespace

std::unique_ptr<word_decider> make_cyclic_decider(const codebook& book, int rx_antennas, int lanes,
                                                  lane_team& team)
{
    return std::make_unique<cyclic_decider>(book, rx_antennas, lanes, team);
}

} // namespace gr::diffmimo
