// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/iterative/soft_detector.h"
#include "fec/soft_decoder.h"
#include "modem/modem_config.h"

#include <map>

namespace gr::diffmimo
{

/// The iterative receiver: differential encoding is a recursive code of rate 1, so with the FEC and
/// the interleaver before it, it makes a serial turbo code. Passes go round between the two
/// decoders until the CRC holds. See docs/how-it-works.md.
class iterative_decoder
{
public:
    /// `link` and `options` must outlive the decoder.
    iterative_decoder(const modem_config& link, const reader_options& options);

    /// Why mode 0 gets one pass only; empty if it can have more.
    const std::string& why_not() const { return d_why_not; }

    /// Whether decode() takes this packet. One of mode 0 must have a FEC and fit in memory.
    bool takes(const packet_info& packet) const;

    /// Whether memory is all that stands against that.
    bool is_too_long(const packet_info& packet) const;

    /// `slots` is [slot][antenna][carrier in whole tiles]. Sets the report's outcome, payload and
    /// passes. In a mode of the ladder, a `soft` that is not null gets the first pass's soft bits.
    void decode(const cfloat* slots, packet_report& report, std::vector<float>* soft);

private:
    bool could_take(const packet_info& packet) const;
    void go_round(const cfloat* slots, packet_report& report, std::vector<float>* soft);
    soft_detector& detector_for(const packet_info& packet);
    void configure(const packet_info& packet, int bits);
    size_t place_in_planes(size_t on_air, int bits) const;

    const modem_config& d_link;
    const reader_options& d_options;
    std::string d_why_not;
    std::map<std::pair<int, int>, soft_detector> d_detectors; ///< by streams and bits; mode 0 has 0
    payload_codec d_codec;
    soft_decoder d_outer;
    std::tuple<int, int, int, int> d_shape; ///< of the packet that it is configured for
};

} // namespace gr::diffmimo
