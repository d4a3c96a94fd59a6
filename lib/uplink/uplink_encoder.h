// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "uplink/uplink_code.h"

namespace gr::diffmimo
{

/// One user's slots of a round, on every carrier. Paper E eq. 18 and 22.
class uplink_encoder
{
public:
    /// `code` must outlive the encoder.
    uplink_encoder(const uplink_code& code, int user, int carriers);

    /// Writes slot `slot` of a round, which must be taken in order. `bits` has each carrier's
    /// round_bits() in turn, one to a byte.
    ///
    /// Returns the carriers of each antenna, or null for one that is silent.
    const cfloat* const* slot(int slot, const uint8_t* bits);

private:
    cfloat* cleared(int antenna);
    void write_first(int antenna, const uint8_t* bits);
    void write_second(int slot, const uint8_t* bits);

    const uplink_code& d_code;
    int d_user;
    int d_carriers;
    std::vector<aligned_vector<cfloat>> d_values;
    std::vector<const cfloat*> d_active;
    std::vector<std::vector<uint8_t>> d_states; ///< the diagonal of S, as labels
};

} // namespace gr::diffmimo
