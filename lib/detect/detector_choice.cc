// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/detector_choice.h"

#include "detect/tracking/alpha_rule.h"

namespace gr::diffmimo
{

namespace
{

struct named_detector {
    const char* name;
    detector_kind kind;
    std::vector<std::string> keys;
    std::unique_ptr<word_detector> (*make)(const detector_setup&);
};

const named_detector& detector_row(const spec& options)
{
    using kind = detector_kind;
    static const std::vector<named_detector> detectors{
        {"auto", kind::automatic, {}, nullptr},
        {"paper", kind::paper, {}, make_paper_detector},
        {"locked", kind::locked, {}, make_locked_detector},
        {"joint", kind::joint, {}, make_joint_detector},
        {"coherent", kind::coherent, {"error", "differential"}, nullptr},
        {"blind", kind::blind, {"search"}, nullptr},
        {"msd1", kind::blind, {"window", "doppler", "search"}, nullptr},
        {"msd2", kind::blind, {"window", "doppler", "search"}, nullptr},
        {"double", kind::twice, {}, make_double_detector},
        {"mmse", kind::mmse, {}, nullptr},
        {"ls", kind::ls, {}, nullptr},
    };
    return find_named(detectors, "detector", options.name());
}

std::string natural_detector(const codebook& book, const std::string& given_code)
{
    if (book.twice)
        return "double";
    if (!book.packing.whole() || spec("code", given_code).name() == "mduc")
        return "blind";
    return "joint";
}

} // namespace

detector_choice::detector_choice(const std::string& text)
    : options("detector", text), kind(detector_row(options).kind), name(options.name())
{
    options.allow(detector_row(options).keys);
    if (const std::string argument = lower_case(trimmed(options.argument())); !argument.empty())
        name += ":" + argument;
    if (kind == detector_kind::coherent)
        coherent = {options.number("error", 0, 0, 1e6),
                    options.integer("differential", 0, 0, 1) == 1};
}

detector_choice detector_choice::for_code(const codebook& book, const std::string& given_code) const
{
    if (kind == detector_kind::automatic)
        return detector_choice(natural_detector(book, given_code)).for_code(book, given_code);
    if (kind == detector_kind::mmse || kind == detector_kind::ls)
        options.reject("is for several users; try code stbc-sm");
    if (book.twice && kind != detector_kind::twice)
        options.reject("cannot read code dduc, which is encoded twice; try double");
    if (kind == detector_kind::twice && (!book.twice || book.basis_name != "sparse"))
        options.reject("needs code dduc, which is encoded twice, in the sparse basis");
    if (kind == detector_kind::blind)
        check_blind_detector(options, book);
    else if (!book.packing.whole() && !book.twice)
        options.reject("needs L to be a power of two; try blind, msd1 or msd2");
    return *this;
}

detector_choice detector_choice::for_alpha(const std::string& alpha) const
{
    const bool adaptive = canonical_alpha(alpha) == "adaptive";
    return kind == detector_kind::joint && !adaptive ? detector_choice("locked") : *this;
}

std::unique_ptr<word_detector> detector_choice::make(const detector_setup& setup) const
{
    if (kind == detector_kind::blind)
        return make_blind_detector(setup, options);
    const named_detector& row = detector_row(options);
    if (row.make == nullptr)
        refuse("detector ", row.name,
               " must be told the channel, so it runs only in the simulator, without packets; try "
               "joint");
    return row.make(setup);
}

} // namespace gr::diffmimo
