// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "kernels/detection/patterns.h"

namespace gr::diffmimo
{

/// Several users who send to one base station at once. Paper E: Zhu et al., "Differential STBC-SM
/// Scheme for Uplink Multi-user Massive MIMO Communications".
///
/// In a block's first sub-block each antenna of each user has a slot to itself, and sends a PSK
/// symbol relative to the block before. In the second all users send together, relative to the
/// first. A round is two training slots for each user, a first sub-block without data, and blocks.
class uplink_code
{
public:
    uplink_code(const spec& options, int tx_antennas);

    static std::vector<std::string> family_names() { return {"stbc-sm", "mu-dsm", "mu-alamouti"}; }

    /// The full `--code` value, with every default written out.
    const std::string& name() const { return d_name; }

    // One user's M x T words in the second sub-block.
    int word_bits() const { return second.bits(); }
    matrix word(int label) const;
    double min_distance_squared() const;
    double diversity_product() const;

    /// The coding gain of eq. 30: the least det(D^H D) over the differences of words.
    double min_determinant() const;

    int first_slots() const { return users * antennas; }
    int block_slots() const { return first_slots() + second_slots; }
    int training_slots() const { return 2 * users; }
    int reference_slots() const { return training_slots() + first_slots(); }
    int round_slots() const { return reference_slots() + blocks * block_slots(); }

    // One user's bits on one carrier. In a block those of the first sub-block come first.
    int first_bits() const { return antennas * first.bits(); }
    int second_words() const { return second_slots / second.symbols; }
    int block_bits() const { return first_bits() + second_words() * second.bits(); }
    int round_bits() const { return blocks * block_bits(); }

    int users;
    int antennas; ///< of each user
    int second_slots;
    int blocks = 0;
    kernels::pattern_table first;
    kernels::pattern_table second;

private:
    /// Calls visit(the inner product of the row that they share) for words on overlapping pairs.
    template <class Visit>
    void for_each_overlap(Visit visit) const;

    std::string d_name;
};

} // namespace gr::diffmimo
