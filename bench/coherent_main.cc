// SPDX-License-Identifier: GPL-3.0-or-later
// The baseline of bench/ladder.py: a model of a coherent 2x2 link like Wi-Fi's, on 52 of 64
// carriers in multipath:taps=10. It shares no code with the modem.
//
// It has Gray QAM, the K = 7 code, exact soft ML detection and an unquantised Viterbi decoder. The
// channel's taps are estimated from training slots. Timing is ideal, nothing has an offset, and the
// header never fails.
//
//     diffmimo-coherent STREAMS BITS PUNCTURING TRAINING_SLOTS SNR_DB FIRST COUNT
//
// prints how many of COUNT 1500-byte packets are lost. One stream is sent in Alamouti's code.
#include <algorithm>
#include <array>
#include <bitset>
#include <complex>
#include <iostream>
#include <random>
#include <string>
#include <vector>

namespace
{

using cfloat = std::complex<float>;
using pair = std::array<cfloat, 2>;
using gains = std::array<pair, 2>; ///< [tx][rx]

constexpr int carriers = 52;
constexpr int fft = 64;
constexpr int channel_taps = 10;
constexpr int estimated_taps = 16; ///< the prefix, as a receiver does not know the profile
constexpr int data_bits = 8 * 1504;
constexpr int steps = data_bits + 6;
constexpr int states = 64;

/// Symbols whose log-likelihood is this far under the best are left out of the sums.
constexpr float negligible = 20;

struct gaussian_source {
    std::mt19937 bits;
    std::normal_distribution<float> normal{0, std::sqrt(0.5F)};

    cfloat operator()() { return {normal(bits), normal(bits)}; }
};

cfloat dot(const pair& a, const pair& b) { return std::conj(a[0]) * b[0] + std::conj(a[1]) * b[1]; }

/// The response on carrier k of a tap with this delay.
cfloat tone(int k, int delay)
{
    static const auto turns = [] {
        std::array<cfloat, fft> all;
        for (int n = 0; n < fft; ++n)
            all[n] = std::polar(1.0F, float(-2 * M_PI * n / fft));
        return all;
    }();
    return turns[(fft + k - carriers / 2 + (k >= carriers / 2 ? 1 : 0)) * delay % fft];
}

/// LMMSE for taps of equal mean power: (F^H F + variance taps I) h = F^H heard, by elimination.
std::array<cfloat, estimated_taps> fit_taps(const std::array<cfloat, carriers>& heard,
                                            float variance)
{
    std::array<std::array<cfloat, estimated_taps + 1>, estimated_taps> rows{};
    for (int row = 0; row < estimated_taps; ++row) {
        rows[row][row] = variance * estimated_taps;
        for (int k = 0; k < carriers; ++k) {
            for (int column = 0; column <= estimated_taps; ++column)
                rows[row][column] += std::conj(tone(k, row)) *
                                     (column < estimated_taps ? tone(k, column) : heard[k]);
        }
    }
    for (int pivot = 0; pivot < estimated_taps; ++pivot) {
        for (int row = 0; row < estimated_taps; ++row) {
            const cfloat factor = row == pivot ? 0 : rows[row][pivot] / rows[pivot][pivot];
            for (int column = 0; column <= estimated_taps; ++column)
                rows[row][column] -= factor * rows[pivot][column];
        }
    }
    std::array<cfloat, estimated_taps> taps;
    for (int row = 0; row < estimated_taps; ++row)
        taps[row] = rows[row].back() / rows[row][row];
    return taps;
}

struct channel {
    std::array<gains, carriers> actual{};
    std::array<gains, carriers> estimate{};

    /// Orthogonal training of unit power gives each link half of its slots' energy.
    channel(float noise_variance, int training_slots, gaussian_source& random)
    {
        const float variance = 2 * noise_variance / float(training_slots);
        const double total = std::expm1(-1.0) / std::expm1(-1.0 / channel_taps);
        for (int link = 0; link < 4; ++link) {
            std::array<cfloat, carriers> heard{};
            for (int delay = 0; delay < channel_taps; ++delay) {
                const cfloat tap =
                    random() * float(std::sqrt(std::exp(-double(delay) / channel_taps) / total));
                for (int k = 0; k < carriers; ++k)
                    actual[k][link / 2][link % 2] += tap * tone(k, delay);
            }
            for (int k = 0; k < carriers; ++k)
                heard[k] = actual[k][link / 2][link % 2] + std::sqrt(variance) * random();
            const auto taps = fit_taps(heard, variance);
            for (int k = 0; k < carriers; ++k) {
                for (int delay = 0; delay < estimated_taps; ++delay)
                    estimate[k][link / 2][link % 2] += taps[delay] * tone(k, delay);
            }
        }
    }
};

/// Gray QAM with the power 1/2 of one antenna. A label has the bits of I, and then those of Q.
struct constellation {
    int bits;
    std::vector<float> levels; ///< of an axis, by its Gray label
    std::vector<cfloat> points;

    explicit constellation(int symbol_bits) : bits(symbol_bits), levels(1U << (bits + 1) / 2)
    {
        const auto count = int(levels.size());
        const float unit = std::sqrt(bits == 1 ? 0.5F : 0.75F / float(count * count - 1));
        for (int level = 0; level < count; ++level)
            levels[level ^ level >> 1] = unit * float(2 * level + 1 - count);
        for (int label = 0; label < 1 << bits; ++label)
            points.push_back(bits == 1 ? levels[label]
                                       : cfloat(levels[label / count], levels[label % count]));
    }

    /// The log-likelihood of a level a on one axis is a (2 matched - gain a). These give the
    /// largest for a symbol, and the sum of all symbols' likelihoods over that one's. BPSK has no
    /// Q.
    float peak(cfloat matched, float gain) const
    {
        return axis_peak(matched.real(), gain) + (bits > 1 ? axis_peak(matched.imag(), gain) : 0);
    }
    float spread(cfloat matched, float gain) const
    {
        return axis_spread(matched.real(), gain) *
               (bits > 1 ? axis_spread(matched.imag(), gain) : 1);
    }

    float axis_peak(float matched, float gain) const
    {
        float best = -HUGE_VALF;
        for (const float level : levels)
            best = std::max(best, level * (2 * matched - gain * level));
        return best;
    }
    float axis_spread(float matched, float gain) const
    {
        const float best = axis_peak(matched, gain);
        float sum = 0;
        for (const float level : levels)
            sum += std::exp(level * (2 * matched - gain * level) - best);
        return sum;
    }
};

/// What is heard of a symbol x and of another stream's: h^H y, h^H h, and h_other^H h, all over the
/// noise variance.
struct observation {
    cfloat matched;
    float gain;
    cfloat other_matched = 0;
    float other_gain = 0;
    cfloat coupling = 0;
};

/// Lists x. Given x, the sum over the other stream's symbols splits into one for I and one for Q.
void write_llrs(const constellation& qam, const observation& seen, float* llrs)
{
    const bool alone = seen.other_gain == 0;
    std::array<float, 64> metrics{};
    const auto count = int(qam.points.size());
    for (int label = 0; label < count; ++label) {
        const cfloat x = qam.points[label];
        const cfloat rest = seen.other_matched - seen.coupling * x;
        metrics[label] = 2 * (std::conj(x) * seen.matched).real() - seen.gain * std::norm(x);
        if (!alone)
            metrics[label] += qam.peak(rest, seen.other_gain);
    }
    const float best = *std::max_element(metrics.begin(), metrics.begin() + count);
    std::array<std::array<float, 2>, 6> sums{};
    for (int label = 0; label < count; ++label) {
        if (metrics[label] < best - negligible)
            continue;
        const cfloat rest = seen.other_matched - seen.coupling * qam.points[label];
        float weight = std::exp(metrics[label] - best);
        if (!alone)
            weight *= qam.spread(rest, seen.other_gain);
        for (int bit = 0; bit < qam.bits; ++bit)
            sums[bit][label >> (qam.bits - 1 - bit) & 1] += weight;
    }
    const float least = std::exp(-negligible);
    for (int bit = 0; bit < qam.bits; ++bit)
        llrs[bit] = std::log((sums[bit][1] + least) / (sums[bit][0] + least));
}

/// The coded bit `which` for the last seven data bits, of which the newest is the lowest.
int coded_bit(unsigned recent, int which)
{
    return int(std::bitset<7>(recent & (which == 0 ? 0x6dU : 0x4fU)).count() % 2);
}

/// Both generators have their end taps, so a butterfly's four branches share one metric.
std::vector<uint8_t> viterbi(const std::vector<float>& llrs)
{
    constexpr int half = states / 2;
    std::array<std::array<float, half>, 2> signs;
    for (int index = 0; index < states; ++index)
        signs[index % 2][index / 2] = float(2 * coded_bit(index / 2 * 2, index % 2) - 1);
    std::array<float, states> metrics;
    metrics.fill(-1e9F);
    metrics[0] = 0;
    std::vector<std::array<uint8_t, states>> oldest(steps);
    for (size_t step = 0; step < steps; ++step) {
        const std::array<float, states> old = metrics;
        std::array<uint8_t, states> chosen;
        for (size_t state = 0; state < half; ++state) {
            const float branch =
                signs[0][state] * llrs[2 * step] + signs[1][state] * llrs[2 * step + 1];
            const float low = old[state] - old[0];
            const float high = old[state + half] - old[0];
            metrics[2 * state] = std::max(low + branch, high - branch);
            metrics[2 * state + 1] = std::max(low - branch, high + branch);
            chosen[2 * state] = uint8_t(high - branch > low + branch);
            chosen[2 * state + 1] = uint8_t(high + branch > low - branch);
        }
        oldest[step] = chosen;
    }
    std::vector<uint8_t> data(steps);
    for (int step = steps - 1, state = 0; step >= 0; --step) {
        data[step] = uint8_t(state % 2);
        state = state / 2 + half * oldest[step][state];
    }
    return data;
}

struct scheme {
    int streams;
    constellation qam;
    std::string kept;
    int training_slots;

    /// A block is a symbol on each antenna and carrier: one slot of two streams, or two of one.
    int block_bits() const { return 2 * carriers * qam.bits; }

    /// Where each coded bit of a block goes, as [carrier][symbol][bit]. The channel is at rest, so
    /// nothing is gained by going beyond a block. A random order lost about twice as many packets.
    std::vector<int> places() const
    {
        const int bits = qam.bits;
        const int width = carriers * bits;
        const int run = std::max(bits / 2, 1);
        std::vector<int> all(block_bits());
        for (int index = 0; index < block_bits(); ++index) {
            // Two streams take a run of bits in turn.
            const int symbol = streams == 1 ? index / width : index / run % 2;
            const int n = streams == 1 ? index % width : index / (2 * run) * run + index % run;
            // 13 columns; the bits of an axis rotate, and the second symbol is 22 carriers off.
            const int read = width / 13 * (n % 13) + n / 13;
            const int place = read / run * run + (read + width - n % 13) % run + 30 * bits * symbol;
            all[index] = (place / bits % carriers * 2 + symbol) * bits + place % bits;
        }
        return all;
    }
};

/// Sends one carrier's two symbols, whose bits `values` holds, and replaces those with their LLRs.
void cross_carrier(const scheme& link, const gains& h, const gains& g, float noise_variance,
                   gaussian_source& random, float* values)
{
    const int bits = link.qam.bits;
    pair x;
    for (int symbol = 0; symbol < 2; ++symbol) {
        int label = 0;
        for (int bit = 0; bit < bits; ++bit)
            label = 2 * label + int(values[symbol * bits + bit]);
        x[symbol] = link.qam.points[label];
    }
    const auto hear = [&](cfloat first, cfloat second) {
        pair y;
        for (int n = 0; n < 2; ++n)
            y[n] = h[0][n] * first + h[1][n] * second + std::sqrt(noise_variance) * random();
        return y;
    };
    const float scale = 1 / noise_variance;
    const pair y = hear(x[0], x[1]);
    const pair matched{scale * dot(g[0], y), scale * dot(g[1], y)};
    const std::array<float, 2> gain{scale * dot(g[0], g[0]).real(), scale * dot(g[1], g[1]).real()};
    if (link.streams == 2) {
        const cfloat coupling = scale * dot(g[1], g[0]);
        write_llrs(link.qam, {matched[0], gain[0], matched[1], gain[1], coupling}, values);
        write_llrs(link.qam, {matched[1], gain[1], matched[0], gain[0], std::conj(coupling)},
                   values + bits);
        return;
    }
    const pair next = hear(-std::conj(x[1]), std::conj(x[0]));
    write_llrs(link.qam, {matched[0] + scale * dot(next, g[1]), gain[0] + gain[1]}, values);
    write_llrs(link.qam, {matched[1] - scale * dot(next, g[0]), gain[0] + gain[1]}, values + bits);
}

bool is_lost(const scheme& link, float noise_variance, int number)
{
    gaussian_source random{std::mt19937(number)};
    const channel air(noise_variance, link.training_slots, random);
    const std::vector<int> places = link.places();
    const size_t block = places.size();

    std::vector<uint8_t> data(steps);
    std::generate_n(data.begin(), data_bits, [&] { return random.bits() % 2; });
    std::vector<float> values(size_t{2} * steps + block);
    std::vector<std::pair<int, size_t>> sent; // a coded bit's number, and its place in `values`
    sent.reserve(values.size());
    unsigned recent = 0;
    for (int bit = 0; bit < 2 * steps; ++bit) {
        recent = bit % 2 == 0 ? 2 * recent + data[bit / 2] : recent;
        if (link.kept[bit % link.kept.size()] == '0')
            continue;
        sent.emplace_back(bit, sent.size() / block * block + places[sent.size() % block]);
        values[sent.back().second] = float(coded_bit(recent, bit % 2));
    }

    for (size_t word = 0; word < (sent.size() + block - 1) / block * carriers; ++word)
        cross_carrier(link, air.actual[word % carriers], air.estimate[word % carriers],
                      noise_variance, random, &values[word * 2 * link.qam.bits]);

    std::vector<float> llrs(size_t{2} * steps);
    for (const auto& [bit, place] : sent)
        llrs[bit] = values[place];
    return viterbi(llrs) != data;
}

} // namespace

int main(int count, char** words)
{
    if (count != 8) {
        std::cerr << "this is a part of ./run bench ladder\n";
        return 2;
    }
    const scheme link{std::stoi(words[1]), constellation(std::stoi(words[2])), words[3],
                      std::stoi(words[4])};
    const float noise_variance = std::pow(10.0F, -std::stof(words[5]) / 10);
    int lost = 0;
    for (int packet = 0; packet < std::stoi(words[7]); ++packet)
        lost += is_lost(link, noise_variance, std::stoi(words[6]) + packet) ? 1 : 0;
    std::cout << lost << '\n';
}
