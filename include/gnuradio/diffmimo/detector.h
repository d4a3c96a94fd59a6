// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/link_config.h>

namespace gr::diffmimo
{

/// Differential detection: from the carriers of N antennas to soft bits, positive for a 1.
///
/// The tag "diffmimo_alpha", on the first bit of a burst's last word, is the burst's mean alpha.
class DIFFMIMO_API detector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<detector>;

    static sptr make(const link_config& config);

    /// Takes effect with the next burst, and may be called while the flowgraph runs. Throws
    /// std::invalid_argument for a value that link_config would refuse.
    virtual void set_alpha(const std::string& alpha) = 0;
};

} // namespace gr::diffmimo
