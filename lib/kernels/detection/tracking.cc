// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/tracking.h"

#include <cstring>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/tracking.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

void load_slot(const cfloat* carriers, int count, const lane_matrix* turn, int row, int column,
               lane_matrix& received)
{
    const int plane = received.real_plane(row, column);
    const int stride = received.count();
    float* first = received.tile(0);
    const float* turns = turn != nullptr ? turn->tile(0) : nullptr;
    const auto put = [=](int lane, cvec y) HWY_ATTR {
        y = sanitised(y);
        if (turns != nullptr)
            y = times(y, load_planes(turns + lane_offset(lane, 2), 0));
        store_planes(y, first + lane_offset(lane, stride), plane);
    };
    int lane = 0;
    for (; lane + width <= count; lane += width)
        put(lane, load_samples(carriers + lane));
    if (lane < count)
        put(lane, load_last_samples(carriers, count));
}

void make_turn(float phase, float slope, const float* position, lane_matrix& turn)
{
    // Positions are within 1 of 0. Up to this angle, Taylor's series below are good to 1e-7.
    constexpr float small_angle = 0.6F;
    if (std::abs(slope) < small_angle) {
        const cvec common = splat(std::polar(1.0F, -phase));
        for (int lane = 0; lane < turn.lanes(); lane += width) {
            const vec x = hn::Mul(splat(-slope), load(position + lane));
            const vec square = hn::Mul(x, x);
            vec cosine = splat(1.0F / 40320);
            for (const float factor : {-1.0F / 720, 1.0F / 24, -0.5F, 1.0F})
                cosine = hn::MulAdd(cosine, square, splat(factor));
            vec sine = splat(-1.0F / 5040);
            for (const float factor : {1.0F / 120, -1.0F / 6, 1.0F})
                sine = hn::MulAdd(sine, square, splat(factor));
            store_planes(times({cosine, hn::Mul(sine, x)}, common), &turn.at(0, lane), 0);
        }
        return;
    }
    for (int lane = 0; lane < turn.lanes(); lane += width) {
        const vec angle = hn::NegMulAdd(splat(slope), load(position + lane), splat(-phase));
        store_planes({hn::Cos(floats(), angle), hn::Sin(floats(), angle)}, &turn.at(0, lane), 0);
    }
}

/// Adds |y - G s|^2 over `Rows` receive antennas, which share each broadcast entry of s.
template <int Rows>
HWY_INLINE vec add_distance(vec sum, const float* estimate, int rx_antennas, const float* received,
                            const word_table::entry* column, int nonzeros)
{
    cvec rest[Rows];
    for (int n = 0; n < Rows; ++n)
        rest[n] = load_planes(received, 2 * n);
    for (int p = 0; p < nonzeros; ++p) {
        const cvec s = splat(column[p].value);
        const float* gains = estimate + 2 * tile_lanes * rx_antennas * column[p].row;
        for (int n = 0; n < Rows; ++n)
            rest[n] = minus_product(rest[n], load_planes(gains, 2 * n), s);
    }
    for (int n = 0; n < Rows; ++n)
        sum = plus_norm(sum, rest[n]);
    return sum;
}

template <int Rows>
void search_lanes(const float* estimate, const float* received, int rx_antennas,
                  const word_table& table, float* metrics, int32_t* best)
{
    const int words = table.words;
    const int columns = table.columns;
    const int nonzeros = table.nonzeros;
    const word_table::entry* column = table.entries.data();
    vec lowest = splat(std::numeric_limits<float>::infinity());
    vec winner = zero();
    for (int word = 0; word < words; ++word) {
        vec metric = zero();
        for (int t = 0; t < columns; ++t, column += nonzeros) {
            const float* slot = received + 2 * tile_lanes * rx_antennas * t;
            for (int n = 0; n < rx_antennas; n += Rows) {
                metric = add_distance<Rows>(metric, estimate + 2 * tile_lanes * n, rx_antennas,
                                            slot + 2 * tile_lanes * n, column, nonzeros);
            }
        }
        store(metric, metrics + word * tile_lanes);
        const auto better = hn::Lt(metric, lowest);
        winner = hn::IfThenElse(better, splat(float(word)), winner);
        lowest = hn::IfThenElse(better, metric, lowest);
    }
    hn::StoreU(hn::ConvertTo(ints(), winner), ints(), best);
}

void search_words(const lane_matrix& estimate, const lane_matrix& received, const word_table& table,
                  planes& metrics, int32_t* best, lane_part part)
{
    const int rx_antennas = estimate.rows();
    const auto search = rx_antennas % 4 == 0   ? search_lanes<4>
                        : rx_antennas % 3 == 0 ? search_lanes<3>
                        : rx_antennas % 2 == 0 ? search_lanes<2>
                                               : search_lanes<1>;
    for (int lane = part.first, end = part.end(estimate.lanes()); lane < end; lane += width)
        search(lanes_of(estimate, lane), lanes_of(received, lane), rx_antennas, table,
               &metrics.at(0, lane), best + lane);
}

/// `Size` is the number of antennas at both ends if a word has one slot, or 0 for any shape.
template <int Size>
void fit_lanes(const lane_matrix& estimate, const lane_matrix& received, const lane_matrix& word,
               word_fit& fit, lane_part part)
{
    const int rx_antennas = Size > 0 ? Size : estimate.rows();
    const int tx_antennas = Size > 0 ? Size : estimate.columns();
    const int slots = Size > 0 ? 1 : word.columns();
    for (int lane = part.first, end = part.end(estimate.lanes()); lane < end; lane += width) {
        const float* g = lanes_of(estimate, lane);
        const float* s = lanes_of(word, lane);
        const float* heard = lanes_of(received, lane);
        float* residual = &fit.residual.at(0, lane);
        vec residual_energy = zero();
        vec predicted_energy = zero();
        vec quadrature = zero();
        for (int t = 0; t < slots; ++t) {
            for (int n = 0; n < rx_antennas; ++n) {
                cvec predicted{zero(), zero()};
                for (int m = 0; m < tx_antennas; ++m) {
                    predicted = plus_product(predicted, load_planes(g, 2 * (m * rx_antennas + n)),
                                             load_planes(s, 2 * (t * tx_antennas + m)));
                }
                const int plane = 2 * (t * rx_antennas + n);
                const cvec y = load_planes(heard, plane);
                const cvec rest = minus(y, predicted);
                store_planes(rest, residual, plane);
                residual_energy = plus_norm(residual_energy, rest);
                predicted_energy = plus_norm(predicted_energy, predicted);
                quadrature = hn::Add(quadrature, times(y, conjugate(predicted)).im);
            }
        }
        store(residual_energy, &fit.residual_energy[lane]);
        store(predicted_energy, &fit.predicted_energy[lane]);
        store(quadrature, &fit.quadrature[lane]);
    }
}

template <int Size>
void update_lanes(const lane_matrix& residual, const lane_matrix& word, const float* gain,
                  lane_matrix& estimate, lane_part part)
{
    const int rx_antennas = Size > 0 ? Size : estimate.rows();
    const int tx_antennas = Size > 0 ? Size : estimate.columns();
    const int slots = Size > 0 ? 1 : word.columns();
    for (int lane = part.first, end = part.end(estimate.lanes()); lane < end; lane += width) {
        float* g = &estimate.at(0, lane);
        const float* d = lanes_of(residual, lane);
        const float* s = lanes_of(word, lane);
        const vec weight = load(gain + lane);
        for (int t = 0; t < slots; ++t) {
            for (int m = 0; m < tx_antennas; ++m) {
                const cvec step =
                    scaled(conjugate(load_planes(s, 2 * (t * tx_antennas + m))), weight);
                for (int n = 0; n < rx_antennas; ++n) {
                    const int plane = 2 * (m * rx_antennas + n);
                    const cvec rest = load_planes(d, 2 * (t * rx_antennas + n));
                    store_planes(plus_product(load_planes(g, plane), rest, step), g, plane);
                }
            }
        }
    }
}

void turn_residual(const lane_matrix& received, float phase, float slope, const float* position,
                   lane_matrix& residual)
{
    for (int lane = 0; lane < residual.lanes(); lane += width) {
        const vec angle = hn::MulAdd(splat(slope), load(position + lane), splat(phase));
        const cvec change{angle * angle * splat(-0.5F), hn::Neg(angle)};
        float* rest = &residual.at(0, lane);
        for (int plane = 0; plane < residual.count(); plane += 2)
            store_planes(plus_product(load_planes(rest, plane),
                                      load_planes(lanes_of(received, lane), plane), change),
                         rest, plane);
    }
}

HWY_API int square_size(const lane_matrix& estimate, const lane_matrix& word)
{
    return word.columns() == 1 && estimate.rows() == estimate.columns() ? estimate.rows() : 0;
}

void fit_word(const lane_matrix& estimate, const lane_matrix& received, const lane_matrix& word,
              word_fit& fit, lane_part part)
{
    const int size = square_size(estimate, word);
    (size == 2   ? fit_lanes<2>
     : size == 4 ? fit_lanes<4>
                 : fit_lanes<0>)(estimate, received, word, fit, part);
}

void update_estimate(const lane_matrix& residual, const lane_matrix& word, const float* gain,
                     lane_matrix& estimate, lane_part part)
{
    const int size = square_size(estimate, word);
    (size == 2   ? update_lanes<2>
     : size == 4 ? update_lanes<4>
                 : update_lanes<0>)(residual, word, gain, estimate, part);
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(load_slot);
HWY_EXPORT(make_turn);
HWY_EXPORT(search_words);
HWY_EXPORT(fit_word);
HWY_EXPORT(turn_residual);
HWY_EXPORT(update_estimate);

void load_slot(const cfloat* carriers, int count, const lane_matrix* turn, int row, int column,
               lane_matrix& received)
{
    HWY_DYNAMIC_DISPATCH(load_slot)(carriers, count, turn, row, column, received);
}

void make_turn(float phase, float slope, const float* position, lane_matrix& turn)
{
    HWY_DYNAMIC_DISPATCH(make_turn)(phase, slope, position, turn);
}

void turn_residual(const lane_matrix& received, float phase, float slope, const float* position,
                   lane_matrix& residual)
{
    HWY_DYNAMIC_DISPATCH(turn_residual)(received, phase, slope, position, residual);
}

void search_words(const lane_matrix& estimate, const lane_matrix& received, const word_table& table,
                  planes& metrics, int32_t* best, lane_part part)
{
    HWY_DYNAMIC_DISPATCH(search_words)(estimate, received, table, metrics, best, part);
}

void fit_word(const lane_matrix& estimate, const lane_matrix& received, const lane_matrix& word,
              word_fit& fit, lane_part part)
{
    HWY_DYNAMIC_DISPATCH(fit_word)(estimate, received, word, fit, part);
}

void update_estimate(const lane_matrix& residual, const lane_matrix& word, const float* gain,
                     lane_matrix& estimate, lane_part part)
{
    HWY_DYNAMIC_DISPATCH(update_estimate)(residual, word, gain, estimate, part);
}

} // namespace gr::diffmimo::kernels
#endif
