// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/harmonics.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/harmonics.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// `Rows` is the number of receive antennas, or 0 for any.
template <int Rows>
void gather_harmonics(const lane_matrix& estimate, const lane_matrix& received, int lane,
                      const harmonic_table& table, float* weights)
{
    const int rows = Rows > 0 ? Rows : estimate.rows();
    const int columns = estimate.columns();
    const int stride = 2 * tile_lanes * rows;
    const float* g = lanes_of(estimate, lane);
    const float* y = lanes_of(received, lane);
    for (int harmonic = 0; harmonic < table.harmonics; ++harmonic)
        store_planes({zero(), zero()}, weights, 2 * harmonic);
    vec constant = zero();
    for (int plane = 0, end = received.count(); plane < end; plane += 2)
        constant = constant + plus_norm(zero(), load_planes(y, plane));

    // A short column stays in registers for all of its terms.
    cvec kept[std::max(Rows, 1)];
    for (const harmonic_table::term *next = table.terms.data(), *end = next + table.terms.size();
         next < end;) {
        const int column = next->second;
        const float* second = g + column * stride;
        for (int n = 0; n < Rows; ++n)
            kept[n] = load_planes(second, 2 * n);
        const auto own = [&](int n)
                             HWY_ATTR { return Rows > 0 ? kept[n] : load_planes(second, 2 * n); };
        for (; next < end && next->second == column; ++next) {
            const harmonic_table::term& term = *next;
            if (term.first == column) {
                vec energy = zero();
                for (int n = 0; n < rows; ++n)
                    energy = plus_norm(energy, own(n));
                constant = hn::MulAdd(energy, splat(term.weight.real()), constant);
                continue;
            }
            const float* first = term.first < columns ? g + term.first * stride
                                                      : y + (term.first - columns) * stride;
            cvec product = times(conjugate(load_planes(first, 0)), own(0));
            for (int n = 1; n < rows; ++n)
                product = plus_conjugate_product(product, load_planes(first, 2 * n), own(n));
            float* sum = weights + 2 * term.harmonic * tile_lanes;
            const cvec weight = splat(term.weight);
            const cvec sine_weight = splat(term.sine_weight);
            store(
                hn::NegMulAdd(product.im, weight.im, hn::MulAdd(product.re, weight.re, load(sum))),
                sum);
            store(hn::MulAdd(product.im, sine_weight.re,
                             hn::MulAdd(product.re, sine_weight.im, load(sum + tile_lanes))),
                  sum + tile_lanes);
        }
    }
    store(constant + load(weights), weights);
}

/// The sums of the cosine terms (re) and of the sine terms (im), for two neighbouring words.
HWY_API void sum_waves(const float* weights, const float* waves, int from, int to, cvec* sums)
{
    sums[0] = sums[1] = {zero(), zero()};
    for (int harmonic = from; harmonic < to; ++harmonic) {
        const cvec weight = load_planes(weights, 2 * harmonic);
        for (int i = 0; i < 2; ++i) {
            sums[i].re = hn::MulAdd(weight.re, splat(waves[4 * harmonic + 2 * i]), sums[i].re);
            sums[i].im = hn::MulAdd(weight.im, splat(waves[4 * harmonic + 2 * i + 1]), sums[i].im);
        }
    }
}

struct leader {
    vec metric;
    hn::Vec<ints> word;
};

HWY_API leader better_of(leader a, leader b)
{
    const auto wins = hn::Lt(b.metric, a.metric);
    return {hn::Min(a.metric, b.metric),
            hn::IfThenElse(hn::RebindMask(ints(), wins), b.word, a.word)};
}

void evaluate_harmonics(const float* weights, const harmonic_table& table, float* metrics,
                        int32_t* best)
{
    const int order = table.order;
    const int evens = table.even_harmonics;
    const int harmonics = table.harmonics;
    const auto put = [&](int word, vec metric) HWY_ATTR {
        word &= order - 1;
        store(metric, metrics + word * tile_lanes);
        return leader{metric, hn::Set(ints(), word)};
    };
    leader lowest{splat(std::numeric_limits<float>::infinity()), hn::Zero(ints())};
    const float* waves = table.waves.data();
    for (int pair = 0; pair <= order / 4; pair += 2, waves += 4 * harmonics) {
        cvec even[2];
        cvec odd[2];
        sum_waves(weights, waves, 0, evens, even);
        sum_waves(weights, waves, evens, harmonics, odd);
        for (int i = 0; i < 2 && pair + i <= order / 4; ++i) {
            const int w = pair + i;
            const cvec near = plus(even[i], odd[i]);
            const cvec far = minus(even[i], odd[i]);
            const leader first =
                better_of(put(w, hn::Add(near.re, near.im)), put(-w, hn::Sub(near.re, near.im)));
            const leader second = better_of(put(order / 2 + w, hn::Add(far.re, far.im)),
                                            put(order / 2 - w, hn::Sub(far.re, far.im)));
            lowest = better_of(lowest, better_of(first, second));
        }
    }
    hn::StoreU(lowest.word, ints(), best);
}

void search_harmonics(const lane_matrix& estimate, const lane_matrix& received,
                      const harmonic_table& table, planes& scratch, planes& metrics, int32_t* best,
                      lane_part part)
{
    const int rows = estimate.rows();
    const auto gather = rows == 2   ? gather_harmonics<2>
                        : rows == 4 ? gather_harmonics<4>
                                    : gather_harmonics<0>;
    for (int lane = part.first, end = part.end(estimate.lanes()); lane < end; lane += width) {
        gather(estimate, received, lane, table, scratch.tile(part.index));
        evaluate_harmonics(scratch.tile(part.index), table, &metrics.at(0, lane), best + lane);
    }
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(search_harmonics);

void search_harmonics(const lane_matrix& estimate, const lane_matrix& received,
                      const harmonic_table& table, planes& scratch, planes& metrics, int32_t* best,
                      lane_part part)
{
    HWY_DYNAMIC_DISPATCH(search_harmonics)(estimate, received, table, scratch, metrics, best, part);
}

} // namespace gr::diffmimo::kernels
#endif
