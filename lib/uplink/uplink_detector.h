// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "uplink/user_tracker.h"

namespace gr::diffmimo
{

/// The base station's detector: the slots of a round in, and every user's bits out.
///
/// The first sub-block G is a noisy copy of the channel, and the second is Y = G X + noise. Paper
/// E correlates, Z = G^H Y (eq. 42 and 44), and so hears every other user as noise.
///
/// `mmse` takes the other users to be Gaussian with the covariance that G shows. With
/// A = G^H G + ridge, and P_k the block of A^-1 that belongs to user k, that user's word costs
/// tr(X^H P_k^-1 X) - 2 Re tr(X^H P_k^-1 (A^-1 G^H Y)_k). It also takes out each user's offset.
class uplink_detector
{
public:
    /// `code` must outlive the detector. Without `mmse`, bits are hard: -1 or +1.
    uplink_detector(const uplink_code& code, int rx_antennas, int carriers, bool mmse);

    /// Takes slot `slot` of a round; they must come in order. In a second sub-block, `known` gains
    /// may stand in for the first.
    void add_slot(int slot, const cfloat* const* antennas, const lane_matrix* known = nullptr);

    /// After a round: the round_bits() of each carrier in turn. Positive means 1.
    void read_bits(int user, float* bits) const;

    const user_tracker& tracker() const { return d_tracker; }

private:
    void load(const cfloat* const* antennas, int column, lane_matrix& slots) const;
    void decide_first(int block);
    void build_filter();
    void filter(int slot, const lane_matrix& gains);
    void decide_second(int first_bit);

    const uplink_code& d_code;
    int d_carriers;
    bool d_mmse;
    user_tracker d_tracker;
    lane_matrix d_first;
    lane_matrix d_last_first;
    lane_matrix d_received;
    lane_matrix d_column;
    lane_matrix d_other_column;
    lane_matrix d_correlations;
    lane_matrix d_gram;
    lane_matrix d_inverse;
    lane_matrix d_energies; ///< each P_k^-1
    std::vector<float> d_ridge;
    std::vector<cfloat> d_factors;
    float d_shared_noise = 1; ///< in Y - G X, which has every user's share of the noise in G
    std::vector<planes> d_bits;
};

} // namespace gr::diffmimo
