// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#define DIFFMIMO_API __GR_ATTR_EXPORT

/// \mainpage
///
/// Make one gr::diffmimo::link_config, and hand it to both ends of a link. A CMake project uses
/// `find_package(gnuradio-diffmimo)` and links `gnuradio::gnuradio-diffmimo`.
///
/// \section plain Without a flowgraph
///
/// gr::diffmimo::plain_transmitter turns packets into samples, and gr::diffmimo::plain_receiver
/// turns them back. gr::diffmimo::simulator measures error rates.
///
/// \include plain.cc
///
/// \section flowgraph In a flowgraph
///
/// The blocks gr::diffmimo::transmitter and gr::diffmimo::receiver do the same. Between them goes a
/// gr::diffmimo::channel_model, or a gr::diffmimo::burst_timer and radios.
/// gr::diffmimo::two_way_link is both, and sends lost packets again.
///
/// \include loopback.cc
