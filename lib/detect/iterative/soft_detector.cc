// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/iterative/soft_detector.h"

namespace gr::diffmimo
{

soft_detector::soft_detector(word_model model, const carrier_map& map, const frame_layout& frame,
                             int rx_antennas)
    : d_model(std::move(model)), d_frame(frame), d_carriers(map.carriers()),
      d_antennas(rx_antennas), d_lanes(size_t(tiles_for(d_carriers)) * tile_lanes),
      d_channel(map, rx_antennas, d_model.streams, frame,
                double(d_model.extra_cycles) * map.fft() / (d_carriers + 1)),
      d_statistics(d_lanes * frame.word_slots * kernels::feature_count(d_model.streams)),
      d_moments(d_statistics)
{
    const int streams = d_model.streams;
    std::vector<float> features(kernels::feature_count(streams));
    for (int slot = 0; slot < streams; ++slot) {
        planes& known = d_reference.emplace_back(d_carriers, int(features.size()));
        for (int k = 0; k < d_carriers; ++k) {
            write_features(&d_model.basis[size_t((slot + k) % streams) * streams], streams,
                           features.data());
            for (int index = 0; index < known.count(); ++index)
                known.at(index, k) = features[index];
        }
    }
    for (const kernels::state_chain& chain : d_model.chains)
        d_scratch.resize(std::max(d_scratch.size(), chain.scratch()));
}

double soft_detector::memory(int64_t words) const
{
    // A slot, and its share of a block's three copies of H; two arrays of states and eight of bits.
    const double in_slot = 2.0 * d_antennas * (1 + 0.75 * d_model.streams);
    const double in_word = 2.0 * d_model.states() + 8.0 * d_model.bits();
    return sizeof(float) * double(d_lanes) *
           (in_slot * double(d_frame.slots_for(words)) + in_word * double(words));
}

double soft_detector::operations(int64_t words) const
{
    const int features = kernels::feature_count(d_model.streams);
    const double listed =
        d_model.qam.streams == 2 ? 1 << d_model.qam.bits : 4 * d_model.qam.streams;
    const double in_slot = d_antennas * (8.0 * features + 60 * d_model.streams) +
                           2.0 * d_model.table.states * features;
    const double in_word =
        40.0 * listed * d_model.qam.bits + d_model.bits() * (30.0 * d_model.chains[0].states + 300);
    return tiles_for(d_carriers) *
           (in_slot * double(d_frame.slots_for(words)) + in_word * double(words));
}

void soft_detector::start(const cfloat* slots, int64_t words, float noise_variance,
                          const std::vector<float>& relative_noise)
{
    d_words = words;
    d_likelihoods.resize(words * d_lanes * d_model.states());
    d_beliefs.resize(d_likelihoods.size());
    d_channel.start(slots, d_frame.slots_for(words), noise_variance, relative_noise);
}

/// The chains run twice: for what the priors say of the states, which the demapper and the channel
/// can then use at once, and for the bits.
void soft_detector::pass(const float* priors, float* extrinsic)
{
    if (priors != nullptr) {
        d_channel.smooth();
        run_chains(priors, nullptr);
    }
    demap(priors != nullptr);
    run_chains(priors, extrinsic);
}

void soft_detector::demap(bool has_beliefs)
{
    const size_t slot_size = d_statistics.size() / d_frame.word_slots;
    const size_t word_size = d_lanes * d_model.states();
    // Half the distance between points is then four standard deviations of the noise. At the
    // threshold, taking the likeliest words alone would cost 0.3 dB.
    const float clear_noise = d_model.qam.unit * d_model.qam.unit * float(d_antennas) / 8;
    int64_t slot = 0;
    for (int64_t word = 0; word < d_words; ++word) {
        for (int index = 0; index < d_frame.reference_slots && d_frame.starts_frame(word);
             ++index, ++slot) {
            d_channel.match(slot, 0, d_statistics.data());
            d_channel.learn(slot, 0, d_reference[index % d_model.streams].tile(0));
        }
        for (int part = 0; part < d_frame.word_slots; ++part)
            d_channel.match(slot + part, part, &d_statistics[part * slot_size]);
        const kernels::word_planes arrays{d_carriers,
                                          d_statistics.data(),
                                          has_beliefs ? &d_beliefs[word * word_size] : nullptr,
                                          &d_likelihoods[word * word_size],
                                          d_moments.data(),
                                          !has_beliefs && d_channel.noise_variance() < clear_noise};
        if (d_model.table.states > 0)
            kernels::demap_table(d_model.table, arrays);
        else
            kernels::demap_streams(d_model.qam, arrays);
        for (int part = 0; part < d_frame.word_slots; ++part, ++slot)
            d_channel.learn(slot, part, &d_moments[part * slot_size]);
    }
}

void soft_detector::run_chains(const float* priors, float* extrinsic)
{
    const int bits = d_model.bits();
    const int states = d_model.states();
    const int64_t frame_words = d_frame.frame_slots == 0 ? d_words : d_frame.words_per_frame();
    for (int64_t word = 0; word < d_words; word += frame_words) {
        size_t bit = word * d_lanes * bits;
        size_t state = word * d_lanes * states;
        for (const kernels::state_chain& chain : d_model.chains) {
            kernels::chain_bcjr(chain,
                                {d_carriers, std::min(frame_words, d_words - word), bits, states,
                                 priors != nullptr ? priors + bit : nullptr, &d_likelihoods[state],
                                 &d_beliefs[state],
                                 extrinsic != nullptr ? extrinsic + bit : nullptr},
                                d_scratch.data());
            bit += size_t(chain.bits()) * tile_lanes;
            state += size_t(chain.states) * tile_lanes;
        }
    }
}

} // namespace gr::diffmimo
