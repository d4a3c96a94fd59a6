// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/word_encoder.h"

namespace gr::diffmimo
{

namespace
{

template <class WordOfCarrier>
void write_words(const word_table& table, int carriers, WordOfCarrier word_of,
                 cfloat* const* antennas)
{
    for (int m = 0; m < table.rows; ++m)
        std::fill_n(antennas[m], table.columns * carriers, cfloat());
    for (int k = 0; k < carriers; ++k) {
        const word_table::entry* entry = table.column(word_of(k), 0);
        for (int t = 0; t < table.columns; ++t) {
            for (int p = 0; p < table.nonzeros; ++p, ++entry)
                antennas[entry->row][t * carriers + k] += entry->value;
        }
    }
}

} // namespace

word_encoder::word_encoder(const codebook& book, int carriers) : d_book(book), d_state(carriers) {}

void word_encoder::restart() { std::fill(d_state.begin(), d_state.end(), 0); }

void word_encoder::encode(const int32_t* labels, cfloat* const* antennas)
{
    const int carriers = int(d_state.size());
    for (int k = 0; k < carriers; ++k)
        d_state[k] = (d_state[k] + d_book.word_of_label[labels[k]]) & (d_book.size() - 1);
    write_words(
        d_book.words, carriers, [&](int k) { return d_state[k]; }, antennas);
}

void pack_labels(const uint8_t* bits, int bits_per_word, std::vector<int32_t>& labels)
{
    for (int32_t& label : labels) {
        int32_t value = 0;
        for (int i = 0; i < bits_per_word; ++i)
            value = 2 * value + (*bits++ & 1);
        label = value;
    }
}

void write_reference(const codebook& book, int slot, int carriers, cfloat* const* antennas)
{
    write_words(
        book.reference, carriers, [&](int k) { return book.reference_column(slot, k); }, antennas);
}

} // namespace gr::diffmimo
