// SPDX-License-Identifier: GPL-3.0-or-later
// libFuzzer's entry points. DIFFMIMO_FUZZ_TARGET names the target, and its seeds are written to the
// corpus, which is the first argument.
#include "fuzz_targets.h"
#include "text/spec.h"

#include <fstream>
#include <iostream>

namespace
{

const gr::diffmimo::fuzz_target* chosen = nullptr;

} // namespace

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments)
{
    using namespace gr::diffmimo;
    const char* name = std::getenv("DIFFMIMO_FUZZ_TARGET");
    try {
        chosen = &find_named(fuzz_targets(), "fuzz target", name != nullptr ? name : "");
    } catch (const std::invalid_argument& refusal) {
        std::cerr << refusal.what() << '\n';
        std::exit(2);
    }
    for (size_t seed = 0; *count > 1 && seed < chosen->seeds.size(); ++seed)
        std::ofstream(concat((*arguments)[1], "/seed-", seed)) << chosen->seeds[seed];
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t count)
{
    chosen->run({bytes, bytes + count});
    return 0;
}
