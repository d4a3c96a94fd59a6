// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/iterative/slot_fit.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/iterative/slot_fit.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/iterative/probability-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// exp(-j angle), within 1e-5: a series for an eighth of the angle, squared three times.
HWY_API cvec turned_back(vec angle)
{
    const vec turns = hn::Mul(angle, splat(float(0.5 / pi)));
    const vec x = hn::Mul(hn::Sub(hn::Round(turns), turns), splat(float(pi / 4)));
    const vec square = hn::Mul(x, x);
    vec cosine = hn::MulAdd(square, splat(-1.0F / 720), splat(1.0F / 24));
    cosine = hn::MulAdd(hn::MulAdd(cosine, square, splat(-0.5F)), square, splat(1.0F));
    const vec sine =
        hn::MulAdd(hn::MulAdd(square, splat(1.0F / 120), splat(-1.0F / 6)), square, splat(1.0F));
    cvec turn{cosine, hn::Mul(sine, x)};
    for (int doubling = 0; doubling < 3; ++doubling)
        turn = times(turn, turn);
    return turn;
}

/// `Streams` is 0 for any number.
template <int Streams>
void match_carriers(const slot_planes slot, const cfloat* carriers,
                    const slot_estimate estimate, // NOLINT(performance-*)
                    float* statistics)
{
    const int streams = Streams > 0 ? Streams : slot.streams;
    const int antennas = slot.rx_antennas;
    const size_t row = size_t(tiles_for(slot.lanes)) * tile_lanes;
    const float scale = 2 / estimate.noise_variance;
    for (int lane = 0; lane < slot.lanes; lane += width) {
        const cvec turn = turned_back(
            hn::MulAdd(load(slot.bins + lane), splat(estimate.tilt), splat(estimate.phase)));
        float* out = statistics + lane_offset(lane, feature_count(streams));
        for (int n = 0; n < antennas; ++n) {
            const size_t first =
                lane_offset(lane, 2 * antennas * streams) + size_t{2} * n * streams * tile_lanes;
            const float* gains = slot.channel + first;
            for (int part = 0; part < 2 * streams; ++part)
                set_plane(hn::MulAdd(plane_at(estimate.slope + first, part),
                                     splat(estimate.elapsed),
                                     plane_at(estimate.value + first, part)),
                          slot.channel + first, part);
            const cvec y = times(load_samples(carriers + n * row + lane), turn);
            store_planes(y, slot.received + lane_offset(lane, 2 * antennas), 2 * n);

            const vec weight =
                hn::Mul(plane_at(slot.carrier_weights + lane_offset(lane, antennas), n),
                        splat(scale * slot.antenna_weights[n]));
            const cvec none{zero(), zero()};
            for (int m = 0; m < streams; ++m) {
                const cvec gain = load_planes(gains, 2 * m);
                const cvec weighted = scaled(gain, weight);
                store_planes(
                    plus_conjugate_product(n == 0 ? none : load_planes(out, 2 * m), weighted, y),
                    out, 2 * m);
                const int power = power_feature(streams, m);
                set_plane(hn::MulAdd(hn::Mul(weight, splat(-0.5F)), plus_norm(zero(), gain),
                                     n == 0 ? zero() : plane_at(out, power)),
                          out, power);
                for (int l = m + 1; l < streams; ++l) {
                    const int cross = cross_feature(streams, m, l);
                    store_planes(minus_product(n == 0 ? none : load_planes(out, cross),
                                               conjugate(weighted), load_planes(gains, 2 * l)),
                                 out, cross);
                }
            }
        }
    }
}

void match_slot(const slot_planes& slot, const cfloat* carriers, const slot_estimate& estimate,
                float* statistics)
{
    (slot.streams == 2 ? match_carriers<2> : match_carriers<0>)(slot, carriers, estimate,
                                                                statistics);
}

template <int Streams>
slot_fit fit_carriers(const slot_planes slot, const float* all_moments, float* score,
                      float* residuals, // NOLINT(performance-*)
                      float* antenna_residuals)
{
    const int streams = Streams > 0 ? Streams : slot.streams;
    const int antennas = slot.rx_antennas;
    vec turns[2] = {zero(), zero()};
    vec powers[3] = {zero(), zero(), zero()};
    vec score_energy = zero();
    for (int n = 0; n < antennas; ++n) {
        vec antenna_residual = zero();
        for (int lane = 0; lane < slot.lanes; lane += width) {
            const float* moments = all_moments + lane_offset(lane, feature_count(streams));
            const size_t first =
                lane_offset(lane, 2 * antennas * streams) + size_t{2} * n * streams * tile_lanes;
            const float* gains = slot.channel + first;
            const cvec y = load_planes(slot.received + lane_offset(lane, 2 * antennas), 2 * n);
            const vec carrier_weight =
                plane_at(slot.carrier_weights + lane_offset(lane, antennas), n);
            cvec match{zero(), zero()};
            vec power = zero();
            cvec parts[Streams > 0 ? Streams : slot_planes::most_streams];
            for (int m = 0; m < streams; ++m) {
                // E[(H x) conj(x[m])], and y conj(E x[m]).
                const cvec gain = load_planes(gains, 2 * m);
                cvec modelled = scaled(gain, plane_at(moments, power_feature(streams, m)));
                for (int l = 0; l < m; ++l)
                    modelled =
                        plus_product(modelled, load_planes(moments, cross_feature(streams, l, m)),
                                     load_planes(gains, 2 * l));
                for (int l = m + 1; l < streams; ++l)
                    modelled = plus_conjugate_product(
                        modelled, load_planes(moments, cross_feature(streams, m, l)),
                        load_planes(gains, 2 * l));
                const cvec heard = times(conjugate(load_planes(moments, 2 * m)), y);
                match = plus_conjugate_product(match, gain, heard);
                power = hn::MulAdd(gain.re, modelled.re, hn::MulAdd(gain.im, modelled.im, power));
                parts[m] = minus(heard, modelled);
            }
            const vec residual = hn::NegMulAdd(match.re, splat(2.0F), plus_norm(power, y));
            const vec limit = splat(slot.most_residual);
            const vec trust =
                hn::Mul(splat(slot.antenna_weights[n]),
                        hn::IfThenElse(hn::Gt(residual, limit), hn::Mul(limit, one_over(residual)),
                                       splat(1.0F)));
            const vec weight = hn::Mul(carrier_weight, trust);
            const vec step =
                hn::Mul(plane_at(slot.step_weights + lane_offset(lane, antennas), n), trust);
            for (int m = 0; m < streams; ++m) {
                score_energy = plus_norm(score_energy, scaled(parts[m], weight));
                store_planes(plus(load_planes(score + first, 2 * m), scaled(parts[m], step)),
                             score + first, 2 * m);
            }
            float* sums = residuals + lane_offset(lane, antennas);
            set_plane(hn::MulAdd(residual, splat(slot.antenna_weights[n]), plane_at(sums, n)), sums,
                      n);
            antenna_residual = hn::MulAdd(residual, carrier_weight, antenna_residual);

            const vec bin = load(slot.bins + lane);
            const vec turn = hn::Mul(match.im, weight);
            turns[0] = hn::Add(turns[0], turn);
            turns[1] = hn::MulAdd(turn, bin, turns[1]);
            power = hn::Mul(power, weight);
            for (vec& sum : powers) {
                sum = hn::Add(sum, power);
                power = hn::Mul(power, bin);
            }
        }
        antenna_residuals[n] = total(antenna_residual);
    }
    return {{total(turns[0]), total(turns[1])},
            {total(powers[0]), total(powers[1]), total(powers[2])},
            total(score_energy)};
}

slot_fit fit_slot(const slot_planes& slot, const float* moments, float* score, float* residuals,
                  float* antenna_residuals)
{
    return (slot.streams == 2 ? fit_carriers<2> : fit_carriers<0>)(slot, moments, score, residuals,
                                                                   antenna_residuals);
}

void turn_planes(int lanes, int count, const float* bins, float phase, float tilt, float* pairs)
{
    for (int lane = 0; lane < lanes; lane += width) {
        const cvec turn = turned_back(hn::MulAdd(load(bins + lane), splat(tilt), splat(phase)));
        float* values = pairs + lane_offset(lane, 2 * count);
        for (int index = 0; index < count; ++index)
            store_planes(times(load_planes(values, 2 * index), turn), values, 2 * index);
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(match_slot);
HWY_EXPORT(fit_slot);
HWY_EXPORT(turn_planes);

void match_slot(const slot_planes& slot, const cfloat* carriers, const slot_estimate& estimate,
                float* statistics)
{
    HWY_DYNAMIC_DISPATCH(match_slot)(slot, carriers, estimate, statistics);
}

slot_fit fit_slot(const slot_planes& slot, const float* moments, float* score, float* residuals,
                  float* antenna_residuals)
{
    return HWY_DYNAMIC_DISPATCH(fit_slot)(slot, moments, score, residuals, antenna_residuals);
}

void turn_planes(int lanes, int count, const float* bins, float phase, float tilt, float* pairs)
{
    HWY_DYNAMIC_DISPATCH(turn_planes)(lanes, count, bins, phase, tilt, pairs);
}

} // namespace gr::diffmimo::kernels
#endif
