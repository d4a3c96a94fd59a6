// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/iterative/demap.h"
#include "kernels/unroll.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/iterative/demap_streams.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/iterative/qam-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void demap_bpsk(float unit, const word_planes& word)
{
    for (int lane = 0; lane < word.lanes; lane += width) {
        const vec half_llr =
            hn::Mul(plane_at(word.statistics + lane_offset(lane, 3), 0), splat(unit));
        vec weights[2];
        for (int q = 0; q < 2; ++q) {
            weights[q] =
                likelihood_of(hn::Sub(q == 0 ? half_llr : hn::Neg(half_llr), hn::Abs(half_llr)));
            set_plane(weights[q], word.likelihoods + lane_offset(lane, 2), q);
            if (word.beliefs != nullptr)
                weights[q] = hn::Mul(weights[q], plane_at(word.beliefs + lane_offset(lane, 2), q));
        }
        float* moments = word.moments + lane_offset(lane, 3);
        const vec mean = hn::Div(hn::Sub(weights[0], weights[1]), hn::Add(weights[0], weights[1]));
        set_plane(hn::Mul(mean, splat(unit)), moments, 0);
        set_plane(zero(), moments, 1);
        set_plane(splat(unit * unit), moments, 2);
    }
}

template <int Levels>
HWY_INLINE cfloat qam_point(float unit, int index)
{
    const cfloat first(unit * float(2 * (index / Levels % Levels) + 1),
                       unit * float(2 * (index % Levels) + 1));
    const int q = index / (Levels * Levels);
    const cfloat turned = q % 2 == 0 ? first : cfloat(-first.imag(), first.real());
    return q < 2 ? turned : -turned;
}

/// Lists the first stream's symbols. Given one, the second stream's likelihood is Gaussian.
template <int Levels>
void demap_pair(float unit, const float* statistics, const float* beliefs, float* likelihoods,
                float* moments)
{
    using symbol = qam_symbol<Levels>;
    constexpr int symbols = 4 * Levels * Levels;
    symbol listed;
    symbol sliced;
    listed.believe(beliefs, unit);
    sliced.believe(beliefs != nullptr ? beliefs + symbol::states * tile_lanes : nullptr, unit);
    const cvec own = load_planes(statistics, 0);
    const cvec cross = load_planes(statistics, cross_feature(2, 0, 1));
    const vec square = plane_at(statistics, power_feature(2, 1));

    cvec linear[symbols];
    cvec tops[symbols];
    vec metric[symbols];
    vec best = splat(-HUGE_VALF);
    DIFFMIMO_UNROLL(16)
    for (int index = 0; index < symbols; ++index) {
        const cvec x = splat(qam_point<Levels>(unit, index));
        linear[index] = plus_conjugate_product(load_planes(statistics, 2), cross, x);
        tops[index] = sliced.peaks(linear[index], square);
        vec sum = hn::Add(tops[index].re, tops[index].im);
        sum = hn::MulAdd(own.re, x.re, hn::MulAdd(own.im, x.im, sum));
        metric[index] =
            hn::MulAdd(plane_at(statistics, power_feature(2, 0)), plus_norm(zero(), x), sum);
        best = hn::Max(best, metric[index]);
    }

    listed.clear();
    sliced.clear();
    const cvec nothing = splat(cfloat(symbol::almost_nothing, symbol::almost_nothing));
    cvec means[2] = {nothing, nothing};
    cvec product = nothing;
    for (int index = 0; index < symbols; ++index) {
        const int q = index / (Levels * Levels);
        const int levels[2] = {index / Levels % Levels, index % Levels};
        const vec amplitudes = hn::Mul(listed.level[0][levels[0]], listed.level[1][levels[1]]);
        const vec peak = likelihood_of(hn::Sub(metric[index], best));
        const vec weight =
            hn::MulAdd(hn::Mul(amplitudes, listed.quadrant[q]), peak, splat(least_probability));
        cvec moment;
        const vec evidence = hn::Add(sliced.add(linear[index], square, tops[index], weight, moment),
                                     splat(least_probability));
        const vec likelihood = hn::Mul(peak, evidence);
        listed.quadrant_sum[q] = hn::MulAdd(likelihood, amplitudes, listed.quadrant_sum[q]);
        for (int side = 0; side < 2; ++side)
            listed.level_sum[side][levels[side]] = hn::MulAdd(
                likelihood, hn::Mul(listed.quadrant[q], listed.level[1 - side][levels[1 - side]]),
                listed.level_sum[side][levels[side]]);
        const cvec x = splat(qam_point<Levels>(unit, index));
        means[0] = plus(means[0], scaled(x, hn::Mul(weight, evidence)));
        means[1] = plus(means[1], moment);
        product = plus_conjugate_product(product, moment, x);
    }

    const vec scale = sliced.normaliser();
    for (int m = 0; m < 2; ++m) {
        const symbol& stream = m == 0 ? listed : sliced;
        const vec own_scale = m == 0 ? listed.normaliser() : scale;
        stream.write(own_scale, likelihoods + m * symbol::states * tile_lanes);
        store_planes(scaled(means[m], scale), moments, 2 * m);
        set_plane(stream.mean_power(own_scale), moments, power_feature(2, m));
    }
    store_planes(scaled(product, scale), moments, cross_feature(2, 0, 1));
}

/// The same without priors, in a fifth of the time. Each stream is listed in turn, and the sum over
/// the other's symbols gives way to its largest term. The moments are those of the mean symbols:
/// with so little noise, what doubt is left lies where the channel is weak, and tells nothing of
/// it.
template <int Levels>
void slice_pair(float unit, const float* statistics, float* likelihoods, float* moments)
{
    using symbol = qam_symbol<Levels>;
    constexpr int side = 2 * Levels; // of the square of points
    const auto place = [unit](int index) { return unit * float(2 * index + 1 - side); };
    cvec means[2];
    DIFFMIMO_UNROLL(2)
    for (int m = 0; m < 2; ++m) {
        const cvec own = load_planes(statistics, 2 * m);
        const cvec given = load_planes(statistics, cross_feature(2, 0, 1));
        const cvec cross = m == 0 ? given : conjugate(given);
        const cvec other = load_planes(statistics, 2 - 2 * m);
        const vec own_square = plane_at(statistics, power_feature(2, m));
        const vec square = plane_at(statistics, power_feature(2, 1 - m));
        symbol listed;
        listed.believe(nullptr, unit);
        listed.clear();

        // All but the other stream's peak is a sum of a term in Re x and one in Im x.
        vec metric[side][side];
        vec best = splat(-HUGE_VALF);
        for (int i = 0; i < side; ++i) {
            const vec re = splat(place(i));
            const cvec row = {hn::MulAdd(cross.re, re, other.re),
                              hn::NegMulAdd(cross.im, re, other.im)};
            const vec of_re = hn::Mul(hn::MulAdd(own_square, re, own.re), re);
            DIFFMIMO_UNROLL(8)
            for (int q = 0; q < side; ++q) {
                const vec im = splat(place(q));
                const cvec tops = listed.peaks(
                    {hn::MulAdd(cross.im, im, row.re), hn::MulAdd(cross.re, im, row.im)}, square);
                metric[i][q] = hn::Add(hn::Add(tops.re, tops.im),
                                       hn::MulAdd(hn::MulAdd(own_square, im, own.im), im, of_re));
                best = hn::Max(best, metric[i][q]);
            }
        }

        // Even quadrants have their first amplitude on I, and odd ones on Q.
        cvec sum{zero(), zero()};
        DIFFMIMO_UNROLL(4)
        for (int quadrant = 0; quadrant < 4; ++quadrant) {
            const bool is_left = quadrant == 1 || quadrant == 2;
            const bool is_low = quadrant >= 2;
            vec by_level[2][Levels]; // of I and of Q
            DIFFMIMO_UNROLL(16)
            for (int index = 0; index < Levels * Levels; ++index) {
                const int i = index / Levels;
                const int q = index % Levels;
                const vec weight =
                    likelihood_of(hn::Sub(metric[is_left ? Levels - 1 - i : Levels + i]
                                                [is_low ? Levels - 1 - q : Levels + q],
                                          best));
                by_level[0][i] = q == 0 ? weight : hn::Add(by_level[0][i], weight);
                by_level[1][q] = i == 0 ? weight : hn::Add(by_level[1][q], weight);
            }
            DIFFMIMO_UNROLL(4)
            for (int l = 0; l < Levels; ++l) {
                listed.quadrant_sum[quadrant] =
                    hn::Add(listed.quadrant_sum[quadrant], by_level[0][l]);
                for (int axis = 0; axis < 2; ++axis) {
                    vec& level_sum = listed.level_sum[(axis + quadrant) % 2][l];
                    level_sum = hn::Add(level_sum, by_level[axis][l]);
                }
                const float size = listed.amplitude(l);
                sum = {hn::MulAdd(by_level[0][l], splat(is_left ? -size : size), sum.re),
                       hn::MulAdd(by_level[1][l], splat(is_low ? -size : size), sum.im)};
            }
        }
        const vec scale = hn::Mul(listed.normaliser(), splat(0.25F));
        listed.write(scale, likelihoods + m * symbol::states * tile_lanes);
        means[m] = scaled(sum, scale);
        store_planes(means[m], moments, 2 * m);
        set_plane(plus_norm(zero(), means[m]), moments, power_feature(2, m));
    }
    store_planes(times(means[0], conjugate(means[1])), moments, cross_feature(2, 0, 1));
}

/// Gaussian stand-ins for the streams' symbols, each exp(2 Re(conj(shift) x) - precision |x|^2).
struct gaussian_sites {
    static constexpr int most = stream_shape::most_streams;

    HWY_INLINE gaussian_sites() {} // NOLINT(modernize-use-equals-default): see cvec

    cvec shift[most];
    vec precision[most];
    cvec covariance[most][most]; ///< of x, given the sites and the channel

    /// covariance = (G + diag(precision))^-1, by Gauss-Jordan elimination.
    void solve(const float* statistics, int size)
    {
        for (int m = 0; m < size; ++m) {
            covariance[m][m] = {hn::Sub(precision[m], plane_at(statistics, power_feature(size, m))),
                                zero()};
            for (int l = m + 1; l < size; ++l) {
                covariance[m][l] =
                    scaled(load_planes(statistics, cross_feature(size, m, l)), splat(-0.5F));
                covariance[l][m] = conjugate(covariance[m][l]);
            }
        }
        for (int k = 0; k < size; ++k) {
            const vec pivot = hn::Div(splat(1.0F), hn::Max(covariance[k][k].re, precision[k]));
            covariance[k][k] = {splat(1.0F), zero()};
            for (int column = 0; column < size; ++column)
                covariance[k][column] = scaled(covariance[k][column], pivot);
            for (int row = 0; row < size; ++row) {
                if (row == k)
                    continue;
                const cvec factor = covariance[row][k];
                covariance[row][k] = {zero(), zero()};
                for (int column = 0; column < size; ++column)
                    covariance[row][column] =
                        minus_product(covariance[row][column], factor, covariance[k][column]);
            }
        }
    }

    /// Moves a site so that, times the cavity, it comes `step` of the way to this mean and
    /// variance.
    HWY_INLINE void fit(int m, cvec cavity, vec sharpness, cvec mean, vec variance, float step)
    {
        const vec old_variance = hn::Div(splat(1.0F), hn::Add(sharpness, precision[m]));
        const cvec old_mean = scaled(plus(cavity, shift[m]), old_variance);
        const vec wanted = hn::MulAdd(hn::Sub(variance, old_variance), splat(step), old_variance);
        // No site is vaguer than a symbol about which nothing is known.
        precision[m] = hn::Max(hn::Sub(hn::Div(splat(1.0F), wanted), sharpness), splat(0.5F));
        shift[m] = minus(scaled(plus(old_mean, scaled(minus(mean, old_mean), splat(step))),
                                hn::Add(precision[m], sharpness)),
                         cavity);
    }
};

/// Cespedes, Olmos, Sanchez-Fernandez and Perez-Cruz, "Expectation Propagation Detection for
/// High-Order High-Dimensional MIMO Systems".
///
/// A round finds what the channel and the others' sites say of a symbol (the cavity), puts its true
/// prior on that, and fits its site to the result. Round 0 fits the sites to the priors alone, so
/// round 1 is MMSE with soft cancellation. One stream needs no sites.
template <int Levels>
void demap_by_ep(const stream_shape& shape, const float* statistics, const float* beliefs,
                 float* likelihoods, float* moments)
{
    using symbol = qam_symbol<Levels>;
    constexpr int most = stream_shape::most_streams;
    // Further rounds gain under 0.1 dB. Undamped ones oscillate, and lose 0.5 dB with 16-QAM.
    constexpr float damping = 0.7F;
    const int size = shape.streams;
    const int rounds = size == 1 ? 0 : Levels == 1 ? 2 : 3;
    symbol symbols[most];
    gaussian_sites sites;
    cvec mean[most];
    vec variance[most];
    for (int m = 0; m < size; ++m) {
        symbols[m].believe(beliefs != nullptr ? beliefs + m * symbol::states * tile_lanes : nullptr,
                           shape.unit);
        sites.shift[m] = {zero(), zero()};
        sites.precision[m] = splat(1.0F);
    }

    for (int round = 0; round <= rounds; ++round) {
        cvec drive[most];
        for (int m = 0; m < size; ++m)
            drive[m] = plus(scaled(load_planes(statistics, 2 * m), splat(0.5F)), sites.shift[m]);
        if (round > 0)
            sites.solve(statistics, size);
        for (int m = 0; m < size; ++m) {
            const vec gain = hn::Neg(plane_at(statistics, power_feature(size, m)));
            cvec cavity = size == 1 ? drive[m] : cvec{zero(), zero()};
            vec sharpness = size == 1 ? gain : zero();
            if (round > 0) {
                for (int l = 0; l < size; ++l)
                    cavity = plus_product(cavity, sites.covariance[m][l], drive[l]);
                const vec inverse = hn::Div(splat(1.0F), sites.covariance[m][m].re);
                cavity = minus(scaled(cavity, inverse), sites.shift[m]);
                sharpness = hn::Max(hn::Sub(inverse, sites.precision[m]), zero());
            }
            symbols[m].clear();
            const cvec linear = plus(cavity, cavity);
            const vec square = hn::Neg(sharpness);
            symbols[m].add(linear, square, symbols[m].peaks(linear, square), splat(1.0F), mean[m]);
            const vec scale = symbols[m].normaliser();
            mean[m] = scaled(mean[m], scale);
            variance[m] =
                hn::Max(hn::Sub(symbols[m].mean_power(scale), plus_norm(zero(), mean[m])), zero());
            if (round == rounds) {
                symbols[m].write(scale, likelihoods + m * symbol::states * tile_lanes);
                continue;
            }
            // A site 100 times sharper than the channel is as good as exact, and a much sharper one
            // would round the cavity away.
            const vec least_variance = one_over(hn::MulAdd(gain, splat(100.0F), splat(100.0F)));
            sites.fit(m, cavity, sharpness, mean[m], hn::Add(variance[m], least_variance),
                      round == 0 ? 1 : damping);
        }
    }

    // The symbols keep their own variances, and take their correlations from the Gaussian.
    for (int m = 0; m < size; ++m) {
        store_planes(mean[m], moments, 2 * m);
        set_plane(plus_norm(variance[m], mean[m]), moments, power_feature(size, m));
        for (int l = m + 1; l < size; ++l) {
            const vec ratio = hn::Sqrt(hn::Mul(hn::Div(variance[m], sites.covariance[m][m].re),
                                               hn::Div(variance[l], sites.covariance[l][l].re)));
            store_planes(
                plus_conjugate_product(scaled(sites.covariance[m][l], ratio), mean[l], mean[m]),
                moments, cross_feature(size, m, l));
        }
    }
}

template <int Levels>
void demap_qam(const stream_shape& shape, const word_planes& word)
{
    for (int lane = 0; lane < word.lanes; lane += width) {
        const size_t features = lane_offset(lane, feature_count(shape.streams));
        const size_t states = lane_offset(lane, shape.streams * qam_symbol<Levels>::states);
        const float* beliefs = word.beliefs != nullptr ? word.beliefs + states : nullptr;
        if (shape.streams == 2 && Levels > 1 && word.is_clear)
            slice_pair<Levels>(shape.unit, word.statistics + features, word.likelihoods + states,
                               word.moments + features);
        else if (shape.streams == 2)
            demap_pair<Levels>(shape.unit, word.statistics + features, beliefs,
                               word.likelihoods + states, word.moments + features);
        else
            demap_by_ep<Levels>(shape, word.statistics + features, beliefs,
                                word.likelihoods + states, word.moments + features);
    }
}

void demap_streams(const stream_shape& shape, const word_planes& word)
{
    if (shape.bits == 1)
        demap_bpsk(shape.unit, word);
    else
        (shape.bits == 2   ? demap_qam<1>
         : shape.bits == 4 ? demap_qam<2>
                           : demap_qam<4>)(shape, word);
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(demap_streams);

void demap_streams(const stream_shape& shape, const word_planes& word)
{
    HWY_DYNAMIC_DISPATCH(demap_streams)(shape, word);
}

} // namespace gr::diffmimo::kernels
#endif
