// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"
#include "detect/search/lane_team.h"

namespace gr::diffmimo
{

class code_state;

/// Follows the transmitter's state S in every lane, given an estimate G of the channel.
class word_decider
{
public:
    virtual ~word_decider() = default;

    /// After a reference every state is the identity.
    virtual void restart() = 0;

    /// Picks the word that minimises |Y - G S X E_1|^2, and writes the new S E_1 to `sent`.
    virtual void decide(const lane_matrix& estimate, const lane_matrix& received,
                        lane_matrix& sent) = 0;

    /// The W for which W sent^H projects onto what was sent, if that is not `sent` itself.
    virtual const lane_matrix* dual() const { return nullptr; }

    /// The state, if it is a product of decided words, which a wrong word spoils for good.
    virtual code_state* state() { return nullptr; }

    virtual void read_labels(int32_t* labels) const = 0;

    /// Log-likelihood ratios of the last word, which allow for the state before it being wrong.
    /// `scale` is 1 / variance in each lane. Call it for every word of a frame, or for none.
    virtual void read_soft_bits(const float* scale, planes& bits) = 0;
};

/// `book` and `team` must outlive the decider.
std::unique_ptr<word_decider> make_cyclic_decider(const codebook& book, int rx_antennas, int lanes,
                                                  lane_team& team);
std::unique_ptr<word_decider> make_general_decider(const codebook& book, int rx_antennas, int lanes,
                                                   lane_team& team);

} // namespace gr::diffmimo
