// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// Puts the M slots of the reference before a burst's codewords, and again every W slots.
///
/// There is one input and one output for each transmit antenna.
class DIFFMIMO_API reference_inserter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<reference_inserter>;

    static sptr make(const link_config& config);
};

} // namespace gr::diffmimo
