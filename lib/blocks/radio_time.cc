// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_time.h"

#include "blocks/burst_tag.h"

#include <gnuradio/block_detail.h>

namespace gr::diffmimo
{

pmt::pmt_t time_tuple(long double seconds)
{
    const long double whole = std::floor(std::max(seconds, 0.0L));
    return pmt::make_tuple(pmt::from_uint64(uint64_t(whole)),
                           pmt::from_double(double(seconds - whole)));
}

std::optional<time_mark> time_mark::read(gr::block& block, uint64_t item, const pmt::pmt_t& time,
                                         double stated_rate)
{
    std::vector<tag_t> rates;
    block.detail()->get_tags_in_range(rates, 0, item, item + 1, keys().rx_rate, block.unique_id());
    if ((rates.empty() && stated_rate == 0) || !pmt::is_tuple(time) || pmt::length(time) != 2)
        return std::nullopt;
    const long double whole = as_number(pmt::tuple_ref(time, 0), NAN);
    time_mark mark{item, whole + as_number(pmt::tuple_ref(time, 1), NAN),
                   stated_rate != 0 ? stated_rate : as_number(rates.back().value, 0)};
    std::vector<tag_t> times;
    block.detail()->get_tags_in_range(times, 0, item, item + 1, keys().rx_time, block.unique_id());
    for (const tag_t& tag : times) {
        const std::string source =
            pmt::is_symbol(tag.srcid) ? pmt::symbol_to_string(tag.srcid) : "";
        mark.live = source.rfind("usrp_source", 0) == 0 || source == "live";
    }
    const bool sane = mark.rate >= 1 && mark.rate <= 1e12 && std::abs(mark.seconds) < 1e12;
    return sane ? std::optional(mark) : std::nullopt;
}

int64_t time_mark::lost_before(const time_mark& later) const
{
    const long double samples = (later.seconds - time_of(int64_t(later.item))) * rate;
    return later.rate == rate ? std::llround(std::clamp(samples, 0.0L, 1e15L)) : 0;
}

} // namespace gr::diffmimo
