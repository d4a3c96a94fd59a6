// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detect/word_detector.h"

namespace gr::diffmimo
{

enum class detector_kind { automatic, paper, locked, joint, coherent, blind, twice, mmse, ls };

/// The baseline that is told the channel, which only the simulator can do.
struct coherent_options {
    double error = 0;          ///< variance of the error in what it is told, over that of the noise
    bool differential = false; ///< whether words are still differentially encoded
};

/// The setting `detector`, parsed.
struct detector_choice {
    /// Refuses an unknown name or option.
    explicit detector_choice(const std::string& text);

    /// This, or what "auto" stands for. Refuses a detector that cannot read the code.
    detector_choice for_code(const codebook& book, const std::string& given_code) const;

    /// The detector that runs with this alpha. The joint recursion is the adaptive rule taken
    /// further, so with any other rule `joint` is `locked`.
    detector_choice for_alpha(const std::string& alpha) const;

    /// Refuses one that only the simulator can run.
    std::unique_ptr<word_detector> make(const detector_setup& setup) const;

    bool tracks() const
    {
        return kind == detector_kind::paper || kind == detector_kind::locked ||
               kind == detector_kind::joint;
    }

    spec options;
    detector_kind kind;
    std::string name; ///< in its usual spelling, with its options
    std::optional<coherent_options> coherent;
};

} // namespace gr::diffmimo
