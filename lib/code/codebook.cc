// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/codebook.h"

#include "code/basis.h"
#include "code/harmonics.h"
#include "kernels/words.h"

#include <limits>

namespace gr::diffmimo
{

namespace
{

/// Limits on the stored entries of a codebook, and on the entries visited to compile it.
constexpr int64_t max_table_entries = 1 << 22;
constexpr int64_t max_matrix_entries = 1 << 27;

bool is_nonzero(std::complex<double> value) { return std::norm(value) > 1e-20; }

int fullest_column(const matrix& word)
{
    int most = 0;
    for (int column = 0; column < word.cols(); ++column) {
        const auto* first = word.col(column).data();
        most = std::max(most, int(std::count_if(first, first + word.rows(), is_nonzero)));
    }
    return most;
}

/// Appends `word` to a table whose shape is already set.
void append(word_table& table, const matrix& word)
{
    for (int column = 0; column < table.columns; ++column) {
        const size_t end = table.entries.size() + table.nonzeros;
        for (int row = 0; row < table.rows; ++row) {
            if (is_nonzero(word(row, column)))
                table.entries.push_back({row, cfloat(word(row, column))});
        }
        table.entries.resize(end);
    }
    ++table.words;
}

void require_size(const code& words, int64_t entries, int64_t limit)
{
    if (entries > limit) {
        refuse("code has ", words.size(), " words with ", entries,
               " entries in all, and the limit is ", limit,
               "; use a smaller L, fewer slots or fewer tx_antennas");
    }
}

/// Tabulates X E_1, and returns the smallest squared distance between two of them. In a group that
/// is the smallest distance from the identity's.
double project_words(const code& words, const matrix& projection, word_table& table)
{
    require_size(words, words.size() * projection.size(), max_matrix_entries);
    table.rows = int(projection.rows());
    table.columns = int(projection.cols());
    double nearest = std::numeric_limits<double>::infinity();
    for (int word = 0; word < words.size(); ++word) {
        const matrix projected = words.apply(word, projection);
        table.nonzeros = std::max(table.nonzeros, fullest_column(projected));
        require_size(words, int64_t{words.size()} * table.columns * table.nonzeros,
                     max_table_entries);
        if (word > 0)
            nearest = std::min(nearest, (projected - projection).squaredNorm());
    }
    for (int word = 0; word < words.size(); ++word)
        append(table, words.apply(word, projection));
    return words.min_distance_squared().value_or(nearest);
}

} // namespace

codebook make_codebook(const std::string& code, const std::string& basis, int tx_antennas,
                       int slots)
{
    const std::shared_ptr<const diffmimo::code> words = make_code(code, tx_antennas, slots);
    const std::string natural = slots == tx_antennas ? "sparse" : words->natural_basis();
    const auto unitary =
        make_basis(lower_case(trimmed(basis)) == "auto" ? natural : basis, tx_antennas);

    codebook book;
    book.family = words;
    book.differential = words->differential();
    book.code_name = words->name();
    book.basis_name = unitary.name;
    book.min_distance_squared = project_words(*words, unitary.columns.leftCols(slots), book.words);
    if (book.min_distance_squared < 1e-12) {
        refuse("code ", book.code_name, " with basis ", book.basis_name, " and slots ", slots,
               " makes two words equal, so no receiver could tell them apart; try ",
               book.basis_name == natural ? "other factors" : "basis " + natural);
    }
    book.diversity_product = words->diversity_product();

    book.reference = {0, tx_antennas, 1, fullest_column(unitary.columns), {}};
    for (int column = 0; column < tx_antennas; ++column)
        append(book.reference, unitary.columns.col(column));

    kernels::index_by_entry(book.words);
    kernels::index_by_entry(book.reference);
    if (const auto factors = words->diagonal_factors(); !factors.empty())
        book.harmonics = make_harmonics(book.size(), factors, unitary.columns.leftCols(slots));

    book.bits = bits_for(book.size());
    book.word_of_label.resize(book.size());
    for (int word = 0; word < book.size(); ++word) {
        book.label_of_word.push_back(words->label(word));
        book.word_of_label[words->label(word)] = word;
    }
    return book;
}

} // namespace gr::diffmimo
