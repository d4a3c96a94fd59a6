// SPDX-License-Identifier: GPL-3.0-or-later
// liquid-dsp's whole receiver, from memory: 64 carriers, prefix 16, 16-QAM, no FEC, 1500 bytes.
#include <benchmark/benchmark.h>

#include <complex>
#include <random>
#include <vector>

#include <liquid/liquid.h>

namespace
{

struct reception {
    std::vector<unsigned char> payload;
    int64_t good = 0;
};

int on_frame(unsigned char* /*header*/, int /*header_valid*/, unsigned char* payload,
             unsigned length, int valid, framesyncstats_s /*stats*/, void* context)
{
    auto& heard = *static_cast<reception*>(context);
    if (valid != 0 &&
        std::equal(payload, payload + length, heard.payload.begin(), heard.payload.end()))
        ++heard.good;
    return 0;
}

/// Back-to-back frames at 30 dB, with 0.1 spacings of offset.
std::vector<std::complex<float>> liquid_frames(const std::vector<unsigned char>& payload,
                                               int frames)
{
    ofdmflexframegenprops_s properties{LIQUID_CRC_32, LIQUID_FEC_NONE, LIQUID_FEC_NONE,
                                       LIQUID_MODEM_QAM16};
    ofdmflexframegen sender = ofdmflexframegen_create(64, 16, 0, nullptr, &properties);
    std::vector<std::complex<float>> samples;
    for (int frame = 0; frame < frames; ++frame) {
        ofdmflexframegen_assemble(sender, nullptr, payload.data(), unsigned(payload.size()));
        for (bool ended = false; !ended;) {
            samples.resize(samples.size() + 80);
            ended = ofdmflexframegen_write(sender, &samples[samples.size() - 80], 80) != 0;
        }
    }
    ofdmflexframegen_destroy(sender);
    std::mt19937 random(1);
    std::normal_distribution<float> noise(0, std::sqrt(0.5e-3F));
    for (size_t t = 0; t < samples.size(); ++t) {
        samples[t] *= std::polar(1.0F, float(2 * M_PI * double(t % 640) / 640));
        samples[t] += std::complex<float>{noise(random), noise(random)};
    }
    return samples;
}

void liquid_receiver(benchmark::State& state)
{
    constexpr int frames = 100;
    reception heard{std::vector<unsigned char>(1500)};
    std::generate(heard.payload.begin(), heard.payload.end(), std::mt19937(2));
    auto samples = liquid_frames(heard.payload, frames);
    ofdmflexframesync receiver = ofdmflexframesync_create(64, 16, 0, nullptr, on_frame, &heard);
    while (state.KeepRunning())
        ofdmflexframesync_execute(receiver, samples.data(), unsigned(samples.size()));
    ofdmflexframesync_destroy(receiver);
    state.SetItemsProcessed(state.iterations() * int64_t(samples.size()));
    state.counters["frame_samples"] = double(samples.size()) / frames;
    state.counters["good"] = double(heard.good) / double(frames * state.iterations());
}

BENCHMARK(liquid_receiver);

} // namespace
