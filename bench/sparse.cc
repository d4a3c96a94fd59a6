// SPDX-License-Identifier: GPL-3.0-or-later
// Slots of ADSM on all M antennas, as the modulator makes them and by one FFT for each antenna.
#include "code/word_encoder.h"
#include "kernels/targets.h"
#include "link/scheme.h"
#include "ofdm/modulator.h"

#include <benchmark/benchmark.h>

#include <random>

namespace gr::diffmimo
{
namespace
{

void run_modulator(benchmark::State& state, void (modulator::*write)(const cfloat*, cfloat*))
{
    kernels::apply_target_from_environment();
    link_settings settings = preset("64x4");
    settings.tx_antennas = int(state.range(0));
    settings.carriers = int(state.range(1));
    const modem_config link(settings);
    word_encoder encoder(link.book, settings.carriers);
    modulator ofdm(link.format);

    std::vector<cfloat> values(size_t(settings.tx_antennas) * settings.carriers);
    std::vector<cfloat*> antennas(settings.tx_antennas);
    for (size_t m = 0; m < antennas.size(); ++m)
        antennas[m] = &values[m * settings.carriers];
    std::vector<int32_t> labels(settings.carriers);
    std::vector<cfloat> samples(link.format.map().slot_samples());
    std::minstd_rand random(1);
    // Fresh words keep the branch predictor honest, and their cost counts on both sides.
    while (state.KeepRunning()) {
        std::generate(labels.begin(), labels.end(),
                      [&] { return int32_t(random() % link.book.size()); });
        encoder.encode(labels.data(), antennas.data());
        for (const cfloat* carriers : antennas)
            (ofdm.*write)(carriers, samples.data());
    }
    state.SetItemsProcessed(state.iterations());
}

void sparse_ours(benchmark::State& state) { run_modulator(state, &modulator::write_slot); }
void sparse_by_fft(benchmark::State& state) { run_modulator(state, &modulator::write_by_fft); }

BENCHMARK(sparse_ours)->ArgsProduct({{64, 256}, {16, 52}});
BENCHMARK(sparse_by_fft)->ArgsProduct({{64, 256}, {16, 52}});

} // namespace
} // namespace gr::diffmimo
