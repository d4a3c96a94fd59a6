// SPDX-License-Identifier: GPL-3.0-or-later
// The search that detectors use for 8x8 DUC, beside the exhaustive one. An item is a carrier's
// word.
#include "detect/search/word_search.h"
#include "kernels/detection/tracking.h"
#include "kernels/targets.h"
#include "text/spec.h"

#include <benchmark/benchmark.h>

#include <random>

namespace gr::diffmimo
{
namespace
{

void run_search(benchmark::State& state, bool exhaustive)
{
    constexpr int carriers = 52;
    kernels::apply_target_from_environment();
    const codebook book = make_codebook(concat("duc:L=", state.range(0)), "dense", 8, 1);
    lane_matrix estimate(carriers, 8, 8);
    lane_matrix received(carriers, 8, 1);
    std::mt19937 random(1);
    for (lane_matrix* values : {&estimate, &received})
        std::generate_n(values->tile(0), values->size(),
                        [&] { return std::normal_distribution<float>()(random); });
    planes metrics(carriers, book.size());
    auto best = lane_values<int32_t>(carriers);
    word_search search(book, 8);
    while (state.KeepRunning()) {
        if (exhaustive)
            kernels::search_words(estimate, received, book.words, metrics, best.data());
        else
            search.run(estimate, received, metrics, best.data());
    }
    state.SetItemsProcessed(state.iterations() * carriers);
}

void search_ours(benchmark::State& state) { run_search(state, false); }
void search_exhaustive(benchmark::State& state) { run_search(state, true); }

BENCHMARK(search_ours)->Arg(256)->Arg(65536);
BENCHMARK(search_exhaustive)->Arg(256)->Arg(65536);

} // namespace
} // namespace gr::diffmimo
