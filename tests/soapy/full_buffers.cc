// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR module for the tests: driver=full_buffers,air=FILE.
//
// Like a Pluto or a HackRF it knows no bursts and no times, and sends only full buffers. One waits
// in its queue while the next fills, and both are dropped when the stream stops. What it sends is
// appended to the file, from which a receiver reads, adding noise. It has no clock, so a busy host
// loses nothing.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <complex>
#include <fstream>
#include <random>
#include <thread>

namespace
{

constexpr size_t channels = 2;
constexpr size_t buffer_samples = 32768;
constexpr size_t transfer_samples = 4096;
constexpr double highest_gain_db = 20; // at which the path has no loss
constexpr float noise_rms = 0.002F;

using sample = std::complex<float>;
using frame = std::array<sample, channels>;

class full_buffers : public SoapySDR::Device
{
public:
    explicit full_buffers(const SoapySDR::Kwargs& args)
        : d_air(args.at("air")), d_refuses_streams(args.count("busy") != 0)
    {
    }

    size_t getNumChannels(int /*direction*/) const override { return channels; }
    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return transfer_samples; }

    std::vector<std::string> listAntennas(int direction, size_t /*channel*/) const override
    {
        return {direction == SOAPY_SDR_TX ? "TX" : "RX", "AUX"};
    }
    void setAntenna(int direction, size_t channel, const std::string& name) override
    {
        d_sides.at(direction).antennas.at(channel) = name;
    }
    std::string getAntenna(int direction, size_t channel) const override
    {
        const std::string& name = d_sides.at(direction).antennas.at(channel);
        return name.empty() ? listAntennas(direction, channel).front() : name;
    }

    SoapySDR::Range getGainRange(int /*direction*/, size_t /*channel*/) const override
    {
        return {0, highest_gain_db};
    }
    void setGain(int direction, size_t channel, double gain) override
    {
        d_sides.at(direction).gains_db.at(channel) = gain;
    }
    double getGain(int direction, size_t channel) const override
    {
        return d_sides.at(direction).gains_db.at(channel);
    }

    void setFrequency(int direction, size_t /*channel*/, double freq,
                      const SoapySDR::Kwargs& /*args*/) override
    {
        d_sides.at(direction).freq = std::clamp(freq, 70e6, 6e9);
    }
    double getFrequency(int direction, size_t /*channel*/) const override
    {
        return d_sides.at(direction).freq;
    }

    SoapySDR::RangeList getSampleRateRange(int /*direction*/, size_t /*channel*/) const override
    {
        return {{1e5, 2e7}};
    }
    void setSampleRate(int direction, size_t /*channel*/, double rate) override
    {
        d_sides.at(direction).rate = rate;
    }
    double getSampleRate(int direction, size_t /*channel*/) const override
    {
        return d_sides.at(direction).rate;
    }

    SoapySDR::Stream* setupStream(int direction, const std::string& /*format*/,
                                  const std::vector<size_t>& used,
                                  const SoapySDR::Kwargs& /*args*/) override
    {
        if (d_refuses_streams)
            throw std::runtime_error("the device is busy");
        d_sides.at(direction).channels = used.size();
        if (direction == SOAPY_SDR_TX)
            d_queue.clear();
        return reinterpret_cast<SoapySDR::Stream*>(&d_sides.at(direction));
    }

    int writeStream(SoapySDR::Stream* /*stream*/, const void* const* buffers, size_t offered,
                    int& /*flags*/, long long /*time_ns*/, long /*timeout_us*/) override
    {
        const side& tx = d_sides[SOAPY_SDR_TX];
        const size_t count =
            std::min({offered, transfer_samples, 2 * buffer_samples - d_queue.size()});
        for (size_t i = 0; i < count; ++i) {
            frame& next = d_queue.emplace_back();
            for (size_t m = 0; m < tx.channels; ++m)
                next.at(m) = static_cast<const sample*>(buffers[m])[i];
        }
        if (d_queue.size() == 2 * buffer_samples)
            send_buffer();
        return int(count);
    }

    int readStream(SoapySDR::Stream* /*stream*/, void* const* buffers, size_t wanted,
                   int& /*flags*/, long long& /*time_ns*/, long timeout_us) override
    {
        constexpr long poll_us = 2000;
        std::vector<frame> heard;
        for (long waited = 0; (heard = listen(wanted)).empty(); waited += poll_us) {
            if (waited >= timeout_us)
                return SOAPY_SDR_TIMEOUT;
            std::this_thread::sleep_for(std::chrono::microseconds(poll_us));
        }
        std::normal_distribution<float> noise(0, noise_rms / std::sqrt(2.0F));
        for (size_t i = 0; i < heard.size(); ++i) {
            for (size_t n = 0; n < d_sides[SOAPY_SDR_RX].channels; ++n)
                static_cast<sample*>(buffers[n])[i] =
                    heard[i].at(n) + sample{noise(d_random), noise(d_random)};
        }
        return int(heard.size());
    }

private:
    struct side {
        size_t channels = 0;
        double freq = 0;
        double rate = 0;
        std::array<std::atomic<double>, ::channels> gains_db{};
        std::array<std::string, ::channels> antennas;
    };

    /// The gain is the one at the time of sending, as in a radio.
    void send_buffer()
    {
        for (size_t m = 0; m < channels; ++m) {
            const double gain_db = d_sides[SOAPY_SDR_TX].gains_db.at(m) - highest_gain_db;
            const auto amplitude = float(std::pow(10, gain_db / 20));
            for (size_t i = 0; i < buffer_samples; ++i)
                d_queue[i].at(m) *= amplitude;
        }
        std::ofstream(d_air, std::ios::binary | std::ios::app)
            .write(reinterpret_cast<const char*>(d_queue.data()), buffer_samples * sizeof(frame));
        d_queue.erase(d_queue.begin(), d_queue.begin() + buffer_samples);
    }

    std::vector<frame> listen(size_t wanted)
    {
        std::vector<frame> heard(std::min(wanted, transfer_samples));
        std::ifstream air(d_air, std::ios::binary);
        air.seekg(std::streamoff(d_frames_heard * sizeof(frame)));
        air.read(reinterpret_cast<char*>(heard.data()),
                 std::streamsize(heard.size() * sizeof(frame)));
        heard.resize(size_t(air.gcount()) / sizeof(frame));
        d_frames_heard += heard.size();
        return heard;
    }

    std::string d_air;
    bool d_refuses_streams;
    std::array<side, 2> d_sides;
    std::vector<frame> d_queue;
    size_t d_frames_heard = 0;
    std::mt19937 d_random{1};
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& args)
{
    return SoapySDR::KwargsList(args.count("air"), args);
}

SoapySDR::Device* make(const SoapySDR::Kwargs& args) { return new full_buffers(args); }

const SoapySDR::Registry registration("full_buffers", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
