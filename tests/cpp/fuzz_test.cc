// SPDX-License-Identifier: GPL-3.0-or-later
// A short, seeded run of every fuzz target, and the limits that no short input reaches.
#include "fuzz_targets.h"
#include "pieces/piece_ledger.h"

#include <gtest/gtest.h>

#include <random>

namespace gr::diffmimo
{
namespace
{

/// Changes a byte, takes it out, or puts in one from elsewhere.
std::string mutated(std::string bytes, std::mt19937& random)
{
    for (auto changes = 1 + random() % 3; changes > 0 && !bytes.empty(); --changes) {
        const size_t place = random() % bytes.size();
        const auto kind = random() % 4;
        if (kind == 0)
            bytes.erase(place, 1);
        else if (kind == 1)
            bytes.insert(place, 1, bytes[random() % bytes.size()]);
        else
            bytes[place] = char(kind == 2 ? random() : bytes[place] ^ 1 << random() % 3);
    }
    return bytes;
}

TEST(parsers, take_their_seeds_and_survive_mutations_of_them)
{
    for (const fuzz_target& target : fuzz_targets()) {
        SCOPED_TRACE(target.name);
        for (const std::string& seed : target.seeds)
            EXPECT_TRUE(target.run(seed)) << testing::PrintToString(seed);
        std::mt19937 random(target.seeds.size());
        for (size_t trial = 0; trial < 400; ++trial) {
            const std::string bytes = mutated(target.seeds[trial % target.seeds.size()], random);
            EXPECT_NO_THROW(target.run(bytes)) << testing::PrintToString(bytes);
        }
    }
}

TEST(piece_ledger, stays_bounded_when_every_other_byte_is_missing)
{
    piece_ledger ledger;
    for (uint64_t piece = 0; piece < piece_ledger::max_ranges + 10; ++piece)
        ledger.add(2 * piece, 1);
    EXPECT_EQ(ledger.ranges().size(), piece_ledger::max_ranges);
    ledger.add(1, 1);
    EXPECT_TRUE(ledger.has(0, 3));
    EXPECT_FALSE(ledger.has(0, 4));
}

} // namespace
} // namespace gr::diffmimo
