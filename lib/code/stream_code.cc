// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/stream_code.h"

#include "code/code.h"
#include "kernels/samples.h"

namespace gr::diffmimo
{

namespace
{

kernels::state_chain gray_chain(int bits)
{
    const int order = 1 << bits;
    kernels::state_chain chain{order, {{bits, {}}}};
    for (int label = 0; label < order; ++label) {
        for (int state = 0; state < order; ++state)
            chain.sections[0].next.push_back((state + from_gray(label)) % order);
    }
    return chain;
}

} // namespace

word_model stream_model(int streams, int bits, int tx_antennas)
{
    word_model model;
    model.streams = streams;
    // Square QAM on odd multiples of 1 has the mean power 2 (2^bits - 1) / 3.
    const double power = bits == 1 ? 1 : 2 * ((1 << bits) - 1) / 3;
    model.qam = {streams, bits, float(1 / std::sqrt(power * streams))};
    for (int stream = 0; stream < streams; ++stream) {
        model.chains.push_back(gray_chain(std::min(bits, 2)));
        model.chains.insert(model.chains.end(), std::max(bits - 2, 0), gray_chain(1));
        for (int row = 0; row < streams; ++row)
            model.basis.emplace_back(
                std::polar(1 / std::sqrt(streams), -2 * pi * row * stream / streams));
    }
    model.extra_cycles = (tx_antennas - 1) / streams;
    return model;
}

stream_encoder::stream_encoder(int streams, int bits, int tx_antennas, const std::vector<int>& bins)
    : d_streams(streams), d_bits(bits), d_carriers(int(bins.size())), d_turns(tx_antennas),
      d_states(streams * bins.size()), d_symbols(d_states.size())
{
    const word_model model = stream_model(streams, bits, tx_antennas);
    d_basis = model.basis;
    const int low_bits = std::max(bits - 2, 0);
    const int levels = 1 << (low_bits / 2);
    const int turns = 1 << (bits - low_bits);
    for (int state = 0; state < 1 << bits; ++state) {
        const std::complex<double> corner(2 * from_gray(state / levels % levels) + 1,
                                          bits == 1 ? 0 : 2 * from_gray(state % levels) + 1);
        d_points.emplace_back(
            corner * std::polar<double>(model.qam.unit, 2 * pi * (state >> low_bits) / turns));
    }
    for (int label = 0; label < 1 << bits; ++label) {
        for (int state = 0; state < 1 << bits; ++state)
            d_next.push_back(
                uint8_t(((state >> low_bits) + from_gray(label >> low_bits)) % turns << low_bits |
                        (state ^ label) % (1 << low_bits)));
    }
    for (int m = 0; m < tx_antennas; ++m) {
        const int cycles = m / streams;
        for (const int bin : bins)
            d_turns[m].emplace_back(std::polar(std::sqrt(double(streams) / tx_antennas),
                                               -2 * pi * cycles * bin / (d_carriers + 1)));
    }
}

void stream_encoder::spread(cfloat* const* antennas) const
{
    for (size_t m = 0; m < d_turns.size(); ++m)
        kernels::mix(&d_symbols[m % d_streams * d_carriers], 0, d_turns[m].data(), 1, d_carriers,
                     antennas[m]);
}

void stream_encoder::write_reference(int slot, cfloat* const* antennas)
{
    for (int stream = 0; stream < d_streams; ++stream) {
        for (int k = 0; k < d_carriers; ++k)
            d_symbols[stream * d_carriers + k] =
                d_basis[(slot + k) % d_streams * d_streams + stream];
    }
    std::fill(d_states.begin(), d_states.end(), 0);
    spread(antennas);
}

void stream_encoder::encode(const uint8_t* bits, cfloat* const* antennas)
{
    const int width = d_bits;
    const int carriers = d_carriers;
    const int streams = d_streams;
    for (int k = 0; k < carriers; ++k) {
        for (int index = k; index < streams * carriers; index += carriers) {
            int label = 0;
            for (int bit = 0; bit < width; ++bit)
                label = 2 * label + *bits++;
            const uint8_t state = d_states[index] = d_next[label << width | d_states[index]];
            d_symbols[index] = d_points[state];
        }
    }
    spread(antennas);
}

} // namespace gr::diffmimo
