// SPDX-License-Identifier: GPL-3.0-or-later
// The detectors by name, and which codes each can read.
#include "detect/word_detector.h"
#include "uplink/uplink_code.h"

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
        {"paper", kind::tracking, {}, make_paper_detector},
        {"locked", kind::tracking, {}, make_locked_detector},
        {"joint", kind::tracking, {}, make_joint_detector},
        {"coherent", kind::coherent, {"error", "differential"}, nullptr},
        {"blind", kind::blind, {"search"}, nullptr},
        {"msd1", kind::blind, {"window", "doppler", "search"}, nullptr},
        {"msd2", kind::blind, {"window", "doppler", "search"}, nullptr},
        {"double", kind::twice, {}, make_double_detector},
        {"mmse", kind::uplink, {}, nullptr},
        {"ls", kind::uplink, {}, nullptr},
    };
    const named_detector& row = find_named(detectors, "detector", options.name());
    options.allow(row.keys);
    return row;
}

std::string natural_detector(const codebook& book, const std::string& given_code)
{
    if (uplink_of(book) != nullptr)
        return "mmse";
    if (book.twice)
        return "double";
    if (!book.packing.whole() || spec("code", given_code).name() == "mduc")
        return "blind";
    return "joint";
}

} // namespace

detector_kind kind_of_detector(const std::string& name)
{
    return detector_row(spec("detector", name)).kind;
}

std::unique_ptr<word_detector> make_detector(const std::string& name, const detector_setup& setup)
{
    const spec options("detector", name);
    const named_detector& row = detector_row(options);
    if (row.kind == detector_kind::blind)
        return make_blind_detector(setup, options);
    if (row.make == nullptr)
        refuse("detector ", row.name,
               " must be told the channel, so it runs only in the simulator, without packets; try "
               "joint");
    return row.make(setup);
}

std::optional<coherent_options> coherent_options_of(const std::string& name)
{
    const spec options("detector", name);
    if (detector_row(options).kind != detector_kind::coherent)
        return std::nullopt;
    return coherent_options{options.number("error", 0, 0, 1e6),
                            options.integer("differential", 0, 0, 1) == 1};
}

std::string canonical_detector(const std::string& name)
{
    const spec options("detector", name);
    const std::string family = detector_row(options).name;
    coherent_options_of(name);
    const std::string argument = lower_case(trimmed(options.argument()));
    return argument.empty() ? family : family + ":" + argument;
}

std::string detector_for_code(const std::string& name, const codebook& book,
                              const std::string& given_code)
{
    std::string chosen = kind_of_detector(name) == detector_kind::automatic
                             ? natural_detector(book, given_code)
                             : name;
    const spec options("detector", chosen);
    const detector_kind kind = detector_row(options).kind;
    if (uplink_of(book) != nullptr) {
        if ((kind != detector_kind::uplink && kind != detector_kind::coherent &&
             chosen != "paper") ||
            options.has("differential"))
            refuse("detector ", chosen, " is for one user; code ",
                   spec("code", book.code_name).name(),
                   " takes mmse or paper, and in the simulator coherent or ls");
        return chosen;
    }
    if (kind == detector_kind::uplink)
        options.reject("is for several users; try code stbc-sm");
    if (book.twice && kind != detector_kind::twice)
        options.reject("cannot read code dduc, which is encoded twice; try double");
    if (kind == detector_kind::twice && (!book.twice || book.basis_name != "sparse"))
        options.reject("needs code dduc, which is encoded twice, in the sparse basis");
    if (kind == detector_kind::blind)
        check_blind_detector(options, book);
    else if (!book.packing.whole() && !book.twice)
        options.reject("needs L to be a power of two; try blind, msd1 or msd2");
    return chosen;
}

} // namespace gr::diffmimo
