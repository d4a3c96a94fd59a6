// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/link_config.h>

#include <complex>
#include <functional>
#include <map>
#include <optional>

/// What `diffmimo info` and `diffmimo design` print. Not part of the API.
namespace gr::diffmimo
{

/// A figure is absent if it does not apply, or would take too long to find.
using figures = std::map<std::string, std::optional<double>>;

DIFFMIMO_API figures code_figures(const link_config& config, int payload_bytes);

/// The papers' bounds on error rates in Rayleigh fading, for the blind detector or an uplink.
/// Refuses any other link.
DIFFMIMO_API figures error_bounds(const link_config& config, double snr_db);

/// The distinct values that antennas send in a long run of random words, up to `most` of them.
DIFFMIMO_API std::vector<std::complex<float>> sent_values(const link_config& config, size_t most);

/// The best constant alpha for a channel at rest, by each of the papers' criteria.
DIFFMIMO_API figures static_alphas(const link_config& config);

/// Is told the best merit so far, and returns whether the search may go on.
using search_monitor = std::function<bool(double)>;

/// Searches for a Gram-Schmidt basis if the link has one, and otherwise for the code's factors: for
/// the lowest modified diversity product if the detector is blind.
/// It ends by itself once fresh starts have long stopped doing better.
DIFFMIMO_API link_settings design(const link_config& start, uint64_t seed,
                                  const search_monitor& go_on);

} // namespace gr::diffmimo
