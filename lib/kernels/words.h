// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/word_table.h"

/// From each lane's word number to the word itself. `words` comes from lane_values().
namespace gr::diffmimo::kernels
{

/// Fills `by_entry`, if the table is small and full enough to gain by it.
void index_by_entry(word_table& table);

void spread_words(const word_table& table, const int32_t* words, lane_matrix& out);

/// Writes one array for each row: column after column, with `lanes` values in each.
void write_words(const word_table& table, const int32_t* words, int lanes, cfloat* const* rows);

} // namespace gr::diffmimo::kernels
