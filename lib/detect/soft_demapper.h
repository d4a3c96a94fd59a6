// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/channel_tracker.h"

namespace gr::diffmimo
{

/// Soft bits that know a word is the difference of two states.
///
/// One wrong state spoils two words, and with the earlier state taken for granted the second
/// would look certain. So the max-log runs over the previous and the current state together.
class soft_demapper
{
public:
    soft_demapper(const codebook& book, int carriers);

    /// After a reference the previous state is known to be the identity.
    void restart();

    /// Takes the metrics of the word just decided; `scale` is 1 / variance for each carrier.
    void add_word(const channel_tracker& tracker, const float* scale);

    /// Log-likelihood ratios, each carrier's bits in turn.
    void read(float* bits) const;

private:
    const codebook& d_book;
    int d_carriers;
    planes d_previous;
    planes d_words;
    planes d_bits;
};

} // namespace gr::diffmimo
