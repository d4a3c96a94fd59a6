// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/soft_demapper.h"

#include "kernels/soft_bits.h"

namespace gr::diffmimo
{

soft_demapper::soft_demapper(const codebook& book, int carriers)
    : d_book(book), d_carriers(carriers), d_previous(carriers, book.size()),
      d_words(carriers, book.size()), d_bits(carriers, book.bits)
{
}

void soft_demapper::restart()
{
    constexpr float impossible = 1e37F;
    d_previous.fill(impossible);
    for (int tile = 0; tile < d_previous.tiles(); ++tile)
        std::fill_n(d_previous.tile(tile), tile_lanes, 0.0F);
}

void soft_demapper::add_word(const channel_tracker& tracker, const float* scale)
{
    // Above this order all pairs would cost more than the search itself.
    constexpr int largest_exact_order = 64;
    if (d_book.size() <= largest_exact_order) {
        kernels::pair_metrics_exact(d_previous, tracker.metrics(), d_words);
    } else {
        kernels::pair_metrics_anchored(d_previous, tracker.previous_state(), tracker.metrics(),
                                       tracker.state(), d_words);
    }
    kernels::max_log_bits(d_words, d_book.word_of_label.data(), scale, d_bits);
    d_previous = tracker.metrics();
}

void soft_demapper::read(float* bits) const
{
    const int count = d_book.bits;
    for (int first = 0; first < d_carriers; first += tile_lanes) {
        const int lanes = std::min(tile_lanes, d_carriers - first);
        const float* plane = d_bits.tile(first / tile_lanes);
        for (int bit = 0; bit < count; ++bit, plane += tile_lanes) {
            for (int lane = 0; lane < lanes; ++lane)
                bits[(first + lane) * count + bit] = plane[lane];
        }
    }
}

} // namespace gr::diffmimo
