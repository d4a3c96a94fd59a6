// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/word_encoder.h"

#include "kernels/words.h"

namespace gr::diffmimo
{

word_encoder::word_encoder(const codebook& book, int carriers)
    : d_book(book), d_carriers(carriers), d_state(lane_values<int32_t>(carriers)),
      d_first_sum(book.twice ? carriers : 0)
{
    if (book.differential && !book.cyclic) {
        d_general.emplace(book, carriers);
        d_words.emplace(carriers, book.tx_antennas(), book.slots());
    }
}

void word_encoder::realign(const word_encoder& other, int carrier, matrix& gains) const
{
    if (d_general) {
        // The columns of a state are orthogonal, but rings change their lengths.
        const matrix own = d_general->of_lane(carrier);
        gains = gains * other.d_general->of_lane(carrier) *
                own.colwise().squaredNorm().cwiseInverse().asDiagonal() * own.adjoint();
    } else if (const int slip = (d_state[carrier] - other.d_state[carrier]) & (d_book.size() - 1);
               slip != 0) {
        gains = d_book.family->apply(d_book.label_of_word[slip], gains.adjoint()).adjoint();
    }
}

void word_encoder::restart()
{
    std::fill(d_state.begin(), d_state.end(), 0);
    std::fill(d_first_sum.begin(), d_first_sum.end(), 0);
    if (d_general)
        d_general->restart();
}

void word_encoder::write_reference(int slot, cfloat* const* antennas)
{
    d_book.reference_columns(slot, d_state);
    kernels::write_words(d_book.reference, d_state.data(), d_carriers, antennas);
    restart();
}

void word_encoder::encode(const int32_t* labels, cfloat* const* antennas)
{
    if (d_general) {
        d_general->advance(labels);
        d_general->write(*d_words);
        for (int m = 0; m < d_words->rows(); ++m) {
            for (int slot = 0; slot < d_words->columns(); ++slot) {
                for (int k = 0; k < d_carriers; ++k)
                    antennas[m][slot * d_carriers + k] = d_words->get(k, m, slot);
            }
        }
        return;
    }
    const int32_t* word_of_label = d_book.word_of_label.data();
    const auto sum = [order = d_book.size()](int32_t first, int32_t second) {
        return first + second - (first + second < order ? 0 : order);
    };
    if (d_book.twice) {
        std::transform(d_first_sum.begin(), d_first_sum.end(), labels, d_first_sum.begin(), sum);
        labels = d_first_sum.data();
    }
    for (int k = 0, carriers = d_carriers; k < carriers; ++k)
        d_state[k] = sum(d_state[k], word_of_label[labels[k]]);
    kernels::write_words(d_book.words, d_state.data(), d_carriers, antennas);
}

} // namespace gr::diffmimo
