// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// Maps bits to codewords and encodes them differentially on each carrier.
///
/// There is one output for each transmit antenna, and an item is the carriers of one slot.
class DIFFMIMO_API mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<mapper>;

    static sptr make(const link_config& config);
};

} // namespace gr::diffmimo
