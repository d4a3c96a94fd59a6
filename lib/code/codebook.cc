// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/codebook.h"

#include "code/basis.h"
#include "code/distances.h"
#include "code/harmonics.h"
#include "kernels/words.h"
#include "text/saved_design.h"

#include <numeric>

namespace gr::diffmimo
{

namespace
{

/// Limits on the stored entries of a table, and on the entries visited to compile it.
constexpr int64_t max_table_entries = 1 << 22;
constexpr int64_t max_matrix_entries = 1 << 25;

/// Words closer than this are equal but for rounding.
constexpr double least_distance = 1e-10;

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

template <class WordAt>
word_table tabulate(int count, int nonzeros, WordAt word_at)
{
    word_table table;
    for (table.nonzeros = nonzeros; table.words < count; ++table.words) {
        const matrix word = word_at(table.words);
        table.rows = int(word.rows());
        table.columns = int(word.cols());
        for (int column = 0; column < table.columns; ++column) {
            const size_t end = table.entries.size() + nonzeros;
            for (int row = 0; row < table.rows; ++row) {
                if (is_nonzero(word(row, column)))
                    table.entries.push_back({row, cfloat(word(row, column))});
            }
            table.entries.resize(end);
        }
    }
    kernels::index_by_entry(table);
    return table;
}

/// Leaves the table empty if it cannot be had.
void tabulate_words(codebook& book, const matrix& projection)
{
    const code& words = *book.family;
    const layers* shape = words.structure();
    if (book.bits > bits_for(max_code_words) || (shape != nullptr && shape->ring_bits() > 0))
        return;
    const int count = int(book.packing.order);
    int nonzeros = book.projection.nonzeros;
    for (int label = 0; shape == nullptr && label < count; ++label)
        nonzeros =
            std::max(label == 0 ? 1 : nonzeros, fullest_column(words.apply(label, projection)));
    if (count * projection.size() > max_matrix_entries ||
        count * projection.cols() * nonzeros > max_table_entries)
        return;

    book.label_of_word = words.cyclic_labels();
    book.cyclic = !book.label_of_word.empty();
    if (!book.cyclic) {
        book.label_of_word.resize(count);
        std::iota(book.label_of_word.begin(), book.label_of_word.end(), 0);
    }
    book.word_of_label.resize(count);
    for (int word = 0; word < count; ++word)
        book.word_of_label[book.label_of_word[word]] = word;
    book.words = tabulate(count, nonzeros, [&](int word) {
        return words.apply(book.label_of_word[word], projection);
    });
    if (const auto factors = words.diagonal_factors(); !factors.empty() && shape != nullptr)
        book.harmonics = make_harmonics(count, factors, projection);
}

/// Rounding goes lane by lane, and costs about as much as this many words of a SIMD search.
constexpr int words_per_rounding = 64;

void choose_search(codebook& book)
{
    const layers* shape = book.family->structure();
    const bool can_round =
        shape != nullptr && (shape->blocks == 1 || book.slots() == book.tx_antennas());
    if (book.size() == 0 && !can_round)
        refuse("code ", book.code_name,
               " is too large for a table of its words; use a smaller L, or fewer slots or "
               "tx_antennas");
    if (!can_round)
        return;
    const int64_t roundings = int64_t{shape->blocks} * shape->blocks * shape->choices();
    book.rounds = book.size() == 0 || book.size() > words_per_rounding * roundings;
    book.cyclic = book.cyclic && !book.rounds;
}

/// The first of the usual bases that keeps the words apart.
std::optional<basis> working_basis(const basis_use& use)
{
    const std::string natural = use.slots == use.tx_antennas ? "sparse" : use.words.natural_basis();
    for (const std::string& name :
         {natural, std::string("dense"), concat("gsp:", use.tx_antennas)}) {
        basis tried = make_basis(name, use);
        if (min_distance_squared(use.words, tried.columns.leftCols(use.slots), least_distance) >=
            least_distance)
            return tried;
    }
    return std::nullopt;
}

} // namespace

codebook make_codebook(const std::string& code, const std::string& basis, int tx_antennas,
                       int slots)
{
    codebook book;
    book.family =
        make_code(from_saved_design(code, "code", tx_antennas, slots), tx_antennas, slots);
    book.code_name = book.family->name();
    book.differential = book.family->differential();
    book.bits = book.family->bits();
    book.packing = book.family->packing();
    book.twice = book.family->encodes_twice();

    const basis_use use{*book.family, tx_antennas, slots};
    const auto unitary =
        lower_case(trimmed(basis)) == "auto"
            ? working_basis(use)
            : make_basis(from_saved_design(basis, "basis", tx_antennas, slots), use);
    matrix projection = unitary ? matrix(unitary->columns.leftCols(slots)) : matrix();
    book.min_distance_squared = unitary ? min_distance_squared(*book.family, projection) : 0;
    if (!unitary || book.min_distance_squared < least_distance) {
        const auto better = working_basis(use);
        refuse("code ", book.code_name, " with basis ", basis, " and slots ", slots,
               " makes two words equal, so no receiver could tell them apart; try ",
               better ? "basis " + better->name : "other factors or options");
    }
    book.basis_name = unitary->name;
    book.basis_identity = unitary->identity;
    book.projection =
        tabulate(1, fullest_column(projection), [&](int /*word*/) { return projection; });
    book.reference = tabulate(tx_antennas, fullest_column(unitary->columns),
                              [&](int column) { return unitary->columns.col(column); });
    tabulate_words(book, projection);
    choose_search(book);
    return book;
}

} // namespace gr::diffmimo
