// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/air_channel.h"
#include "link/scheme.h"
#include "modem/packet_receiver.h"
#include "ofdm/antenna_arrays.h"

#include <random>

namespace gr::diffmimo
{

struct scene_settings {
    link_settings link = preset("2x2");
    int packets = 20;
    int bytes = 400;
    int gap = 3000; ///< before each burst
    double snr_db = 25;
    double cfo_spacings = 0.3;
    std::string model = "multipath:taps=10";
    bool sturdy = false;
};

/// Bursts as a receiver hears them, with unit mean power, and ways to spoil them.
class scene
{
public:
    explicit scene(const scene_settings& wanted = {})
        : link(wanted.link), samples(link.settings.rx_antennas)
    {
        air_channel air({{wanted.model, wanted.snr_db}, link.format, int(samples.size())},
                        link.format);
        const auto sender = link.sender(0, 0);
        const int fec = fec_number(link.settings.fec);
        length = int(link.format.samples({wanted.bytes, fec, 0, wanted.sturdy}));
        antenna_arrays sent(link.settings.tx_antennas, wanted.gap + length);
        for (int number = 0; number < wanted.packets; ++number) {
            std::vector<uint8_t> payload(wanted.bytes, uint8_t(number));
            sender->start({wanted.bytes, fec, number, wanted.sturdy}, payload.data());
            for (int at = wanted.gap, count = 0; (count = sender->next().samples) > 0; at += count)
                sender->write(sent.at(at));
            starts.push_back(size() + wanted.gap);
            air.restart(number);
            pass(air, &sent, wanted.gap + length);
        }
        pass(air, nullptr, 2000);
        shift(wanted.cfo_spacings);
    }

    int size() const { return int(samples[0].size()); }
    int below(int limit) { return int(d_random() % limit); }

    /// Calls change(sample, time) for each one in [from, to) of an antenna, or of all.
    template <class Change>
    void change(int from, int to, int antenna, Change change)
    {
        for (int n = 0; n < int(samples.size()); ++n) {
            for (int t = from;
                 t < std::min(to, size()) && (antenna == all_antennas || antenna == n); ++t)
                change(samples[n][t], t);
        }
    }

    void add_noise(int from, int count, double db, int antenna = all_antennas)
    {
        std::normal_distribution<float> part(0, float(std::pow(10, db / 20) / std::sqrt(2)));
        change(from, from + count, antenna, [&](cfloat& x, int /*t*/) {
            x += cfloat{part(d_random), part(d_random)};
        });
    }

    /// Its frequency swings by `wander` spacings either way, once in `period` samples.
    void add_tone(double spacings, double db, double wander = 0, double period = 1,
                  int antenna = all_antennas, int from = 0, int to = 1 << 30)
    {
        const double level = std::pow(10, db / 20);
        change(from, to, antenna, [&](cfloat& x, int t) {
            x += cfloat(std::polar(
                level, (2 * pi * spacings * t + wander * period * std::sin(2 * pi * t / period)) /
                           link.settings.fft));
        });
    }

    void amplify(int from, int to, double db, int antenna = all_antennas)
    {
        change(from, to, antenna,
               [gain = float(std::pow(10, db / 20))](cfloat& x, int /*t*/) { x *= gain; });
    }

    void shift(double spacings, int antenna = all_antennas)
    {
        change(0, size(), antenna, [&](cfloat& x, int t) {
            x *= cfloat(std::polar(1.0, 2 * pi * spacings * t / link.settings.fft));
        });
    }

    void swap_parts(int antenna = all_antennas)
    {
        change(0, size(), antenna, [](cfloat& x, int /*t*/) { x = {x.imag(), x.real()}; });
    }

    void delay(int antenna, int count)
    {
        std::rotate(samples[antenna].begin(), samples[antenna].end() - count,
                    samples[antenna].end());
    }

    struct outcome {
        receiver_stats stats;
        std::vector<received_burst> bursts; ///< of the good packets
        double soft_sum = 0;                ///< of all soft bits and alphas, to compare readings

        int good() const { return int(bursts.size()); }
    };

    /// Writes the samples `piece` at a time.
    outcome receive(int piece = 1 << 30) const
    {
        outcome got;
        packet_receiver receiver(
            link, {[&](const packet_report& report) {
                if (report.payload != nullptr)
                    got.bursts.push_back(report.burst);
                for (size_t bit = 0; report.soft != nullptr && bit < report.soft->size(); ++bit)
                    got.soft_sum += (*report.soft)[bit];
                got.soft_sum += report.mean_alpha;
            }});
        std::vector<const cfloat*> antennas(samples.size());
        for (int first = 0; first < size(); first += piece) {
            for (size_t n = 0; n < samples.size(); ++n)
                antennas[n] = &samples[n][first];
            receiver.front().write(antennas.data(), std::min(piece, size() - first));
        }
        receiver.front().finish();
        got.stats = receiver.stats(0);
        return got;
    }

    modem_config link;
    std::vector<std::vector<cfloat>> samples;
    std::vector<int> starts;
    int length = 0; ///< of a burst

private:
    void pass(air_channel& air, antenna_arrays* sent, int count)
    {
        const float gain =
            1 / (link.format.carrier_amplitude() * std::sqrt(float(link.carriers())));
        antenna_arrays heard(int(samples.size()), 2 * air_channel::most_samples);
        for (int first = 0; first < count; first += air_channel::most_samples) {
            const int out = air.write(sent != nullptr ? sent->at(first) : nullptr,
                                      std::min(count - first, air_channel::most_samples));
            air.read(heard.at());
            for (size_t n = 0; n < samples.size(); ++n)
                std::transform(heard.at()[n], heard.at()[n] + out, std::back_inserter(samples[n]),
                               [gain](cfloat x) { return gain * x; });
        }
    }

    std::mt19937 d_random{1};
};

} // namespace gr::diffmimo
