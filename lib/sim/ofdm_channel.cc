// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/air_channel.h"
#include "kernels/samples.h"
#include "ofdm/modulator.h"
#include "sim/slot_channel.h"

namespace gr::diffmimo
{

namespace
{

class ofdm_channel : public slot_channel
{
public:
    ofdm_channel(const simulation_plan& plan, bool keeps_truth)
        : d_map(plan.link().format.map()), d_shape(plan.channel.shape),
          d_taps(plan.channel.model->taps()), d_modulator(plan.link().format),
          d_air(plan.channel, plan.link().format), d_fft(d_map.fft(), fft::direction::forward),
          d_sent(d_shape.tx, d_map.slot_samples()), d_received(d_shape.rx, d_map.slot_samples()),
          d_responses(keeps_truth ? d_shape.links() * d_taps : 0),
          d_gains(d_map.carriers(), keeps_truth ? d_shape.rx : 0, d_shape.tx), d_truth(d_gains)
    {
        const float scale = 1 / (float(d_map.fft()) * plan.link().format.carrier_amplitude());
        for (const cfloat chirp : d_map.chirp())
            d_unchirp.push_back(scale * std::conj(chirp));
    }

    void restart(uint64_t batch) override
    {
        d_air.restart(batch);
        d_gains_known = false;
    }

    void pass(const cfloat* const* sent, cfloat* const* received) override
    {
        for (int m = 0; m < d_shape.tx; ++m) {
            if (sent[m] != nullptr)
                d_modulator.write_slot(sent[m], &d_sent(m, 0));
            else
                std::fill_n(&d_sent(m, 0), d_map.slot_samples(), cfloat());
        }
        if (d_responses.empty()) {
            pass_samples(0, d_map.slot_samples());
        } else {
            const int middle = d_map.cp() + d_map.fft() / 2;
            pass_samples(0, middle);
            note_truth();
            pass_samples(middle, d_map.slot_samples());
        }
        const int lower = d_map.lower_carriers();
        for (int n = 0; n < d_shape.rx; ++n) {
            std::copy_n(&d_received(n, d_map.cp()), d_map.fft(), d_fft.input());
            const cfloat* bins = d_fft.run();
            kernels::mix(bins + d_map.fft() - lower, 0, d_unchirp.data(), 1, lower, received[n]);
            kernels::mix(bins + 1, 0, &d_unchirp[lower], 1, d_map.carriers() - lower,
                         received[n] + lower);
        }
    }

    const lane_matrix& truth() override
    {
        if (d_turn == cfloat(1))
            return d_gains;
        d_truth = d_gains;
        d_truth.turn(d_turn);
        return d_truth;
    }

private:
    void pass_samples(int from, int to)
    {
        while (from < to) {
            const int count =
                d_air.write(d_sent.at(from), std::min(to - from, air_channel::most_samples));
            d_air.read(d_received.at(from));
            from += count;
        }
    }

    void note_truth()
    {
        d_turn = d_air.true_turn();
        if (d_gains_known && !d_air.moves())
            return;
        d_gains_known = true;
        d_air.true_responses(d_responses.data());
        const cfloat* tap = d_responses.data();
        for (size_t link = 0; link < d_shape.links(); ++link) {
            std::fill_n(d_fft.input(), d_map.fft(), cfloat());
            for (int delay = 0; delay < d_taps; ++delay)
                d_fft.input()[delay % d_map.fft()] += *tap++;
            const cfloat* bins = d_fft.run();
            for (int k = 0; k < d_map.carriers(); ++k) {
                const int bin = d_map.bins()[k];
                d_gains.set(k, int(link / d_shape.tx), int(link % d_shape.tx),
                            bins[bin < 0 ? bin + d_map.fft() : bin]);
            }
        }
    }

    const carrier_map& d_map;
    channel_shape d_shape;
    int d_taps;
    modulator d_modulator;
    air_channel d_air;
    fft d_fft;
    antenna_arrays d_sent;
    antenna_arrays d_received;
    std::vector<cfloat> d_unchirp;
    std::vector<cfloat> d_responses;
    lane_matrix d_gains;
    lane_matrix d_truth;
    bool d_gains_known = false;
    cfloat d_turn = 1;
};

} // namespace

std::unique_ptr<slot_channel> make_ofdm_channel(const simulation_plan& plan, bool keeps_truth)
{
    return std::make_unique<ofdm_channel>(plan, keeps_truth);
}

} // namespace gr::diffmimo
