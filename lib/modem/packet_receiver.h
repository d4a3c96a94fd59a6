// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/link_plan.h"

namespace gr::diffmimo
{

/// The plain receiver: samples in, in pieces of any size, and a report of each packet out.
class packet_receiver
{
public:
    /// `link` must outlive the receiver.
    packet_receiver(const link_plan& link, reader_options options)
        : d_link(link), d_reader(link.reader(std::move(options))),
          d_front(link.format, link.settings.rx_antennas, *d_reader)
    {
    }

    /// Samples go here.
    demodulator& front() { return d_front; }

    /// For the bursts that other threads still decode.
    packet_reader& back() { return *d_reader; }

    /// Any thread may call these two.
    receiver_stats stats(int user) const
    {
        require_range("user", user, 0, d_link.users() - 1);
        return d_reader->stats(d_front.stats(), user);
    }
    void set_alpha(const std::string& alpha) { d_reader->set_alpha(alpha); }

private:
    const link_plan& d_link;
    std::unique_ptr<packet_reader> d_reader;
    demodulator d_front;
};

} // namespace gr::diffmimo
