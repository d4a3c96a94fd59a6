// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <optional>

/// A radio's time, as gr-uhd's tags have it: a tuple of whole seconds and their fraction.
namespace gr::diffmimo
{

pmt::pmt_t time_tuple(long double seconds);

/// What the tags "rx_time" and "rx_rate" say of a stream from one item on.
struct time_mark {
    uint64_t item = 0;
    long double seconds = 0;
    double rate = 0;
    bool live = false; ///< whether a radio made the tag, going by its source's name

    /// Nothing unless `time` is a time, and the rate is known: from `stated_rate`, or if that
    /// is 0 from a tag on the same item of the block's first input.
    static std::optional<time_mark> read(gr::block& block, uint64_t item, const pmt::pmt_t& time,
                                         double stated_rate = 0);

    long double time_of(int64_t other_item) const
    {
        return seconds + static_cast<long double>(other_item - int64_t(item)) / rate;
    }

    /// The samples that are missing from the stream between this mark and a later one.
    int64_t lost_before(const time_mark& later) const;
};

} // namespace gr::diffmimo
