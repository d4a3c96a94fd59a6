// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detection/nearest.h"

#include "kernels/unroll.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detection/nearest.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "kernels/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::diffmimo::kernels::HWY_NAMESPACE
{

/// With `Dense` every word uses all `Rows` antennas, of which both ends have as many, and the loops
/// unroll into registers. Otherwise a `Rows` of 0 stands for any number.
template <int Rows, bool Dense>
struct pair_kernels {
    static void find_energies(pair_search& search)
    {
        const int antennas = Rows > 0 ? Rows : search.estimate.rows();
        const int nonzeros = Dense ? Rows : search.words.nonzeros;
        for (int lane = 0; lane < search.estimate.lanes(); lane += width) {
            const float* g = lanes_of(search.estimate, lane);
            const float* s = search.entries.tile(0);
            const word_table::entry* word = search.words.entries.data();
            float* out = &search.energies.at(0, lane);
            for (int w = 0, end = search.energies.count(); w < end;
                 ++w, word += nonzeros, s += 2 * nonzeros * tile_lanes) {
                const auto column = [&](int p) { return 2 * antennas * (Dense ? p : word[p].row); };
                vec energy = zero();
                for (int n = 0; n < antennas; ++n) {
                    cvec sum = times(load_planes(g, column(0) + 2 * n), load_planes(s, 0));
                    for (int p = 1; p < nonzeros; ++p)
                        sum = plus_product(sum, load_planes(g, column(p) + 2 * n),
                                           load_planes(s, 2 * p));
                    energy = plus_norm(energy, sum);
                }
                store(hn::Mul(energy, splat(0.5F)), out + w * tile_lanes);
            }
        }
    }

    static void find_nearest(pair_search& search, const lane_matrix& received, int32_t* best)
    {
        const int antennas = Rows > 0 ? Rows : search.estimate.rows();
        const int columns = Dense ? Rows : search.estimate.columns();
        const int nonzeros = Dense ? Rows : search.words.nonzeros;
        const int pairs = search.energies.count();
        float* matched = search.matched.tile(0);
        for (int lane = 0; lane < search.estimate.lanes(); lane += width) {
            const float* g = lanes_of(search.estimate, lane);
            const float* y = lanes_of(received, lane);
            cvec z[Dense ? Rows : 1];
            DIFFMIMO_UNROLL(4)
            for (int m = 0; m < columns; ++m, g += 2 * antennas * tile_lanes) {
                cvec sum = times(conjugate(load_planes(y, 0)), load_planes(g, 0));
                for (int n = 1; n < antennas; ++n)
                    sum = plus_conjugate_product(sum, load_planes(y, 2 * n), load_planes(g, 2 * n));
                if constexpr (Dense)
                    z[m] = sum;
                else
                    store_planes(sum, matched, 2 * m);
            }

            // The last 8 bits of a score give way to the pair's number and the sign, so that one
            // maximum finds all three.
            const float* energy = lanes_of(search.energies, lane);
            const float* s = search.entries.tile(0);
            const word_table::entry* word = search.words.entries.data();
            const hn::RebindToUnsigned<floats> bits;
            const auto last_bits = hn::Set(bits, 255);
            vec highest = splat(-HUGE_VALF);
            auto number = hn::Zero(bits);
            for (int w = 0; w < pairs; ++w, word += nonzeros, s += 2 * nonzeros * tile_lanes) {
                vec parts[2] = {zero(), zero()};
                DIFFMIMO_UNROLL(4)
                for (int p = 0; p < nonzeros; ++p) {
                    const cvec one =
                        Dense ? z[Dense ? p : 0] : load_planes(matched, 2 * word[p].row);
                    const cvec sent = load_planes(s, 2 * p);
                    parts[0] =
                        p == 0 ? hn::Mul(one.re, sent.re) : hn::MulAdd(one.re, sent.re, parts[0]);
                    parts[1] =
                        p == 0 ? hn::Mul(one.im, sent.im) : hn::MulAdd(one.im, sent.im, parts[1]);
                }
                const vec match = hn::Sub(parts[0], parts[1]);
                const vec score = hn::Sub(hn::Abs(match), load(energy + w * tile_lanes));
                const auto mark = hn::Or(number, hn::ShiftRight<31>(hn::BitCast(bits, match)));
                highest = hn::Max(
                    highest,
                    hn::BitCast(floats(),
                                hn::Or(hn::AndNot(last_bits, hn::BitCast(bits, score)), mark)));
                number = hn::Add(number, hn::Set(bits, 2));
            }
            const auto mark = hn::BitCast(ints(), highest);
            const auto pair = hn::And(hn::ShiftRight<1>(mark), hn::Set(ints(), pairs - 1));
            const auto opposite =
                hn::And(hn::ShiftRight<31>(hn::ShiftLeft<31>(mark)), hn::Set(ints(), pairs));
            hn::StoreU(hn::Or(pair, opposite), ints(), best + lane);
        }
    }
};

/// Calls use(kernels) with those that suit the shape.
template <class Use>
HWY_INLINE void for_shape(const pair_search& search, const Use& use)
{
    const int rows = search.estimate.rows();
    const bool is_dense = search.words.nonzeros == rows && search.words.rows == rows;
    if (rows == 2 && is_dense)
        use(pair_kernels<2, true>());
    else if (rows == 4 && is_dense)
        use(pair_kernels<4, true>());
    else if (rows == 4)
        use(pair_kernels<4, false>());
    else
        use(pair_kernels<0, false>());
}

void pair_energies(pair_search& search)
{
    for_shape(search, [&](auto chosen) HWY_ATTR { chosen.find_energies(search); });
}

void nearest_words(pair_search& search, const lane_matrix& received, int32_t* best)
{
    for_shape(search, [&](auto chosen) HWY_ATTR { chosen.find_nearest(search, received, best); });
}

} // namespace gr::diffmimo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::diffmimo::kernels
{

HWY_EXPORT(pair_energies);
HWY_EXPORT(nearest_words);

pair_search::pair_search(const word_table& table, int lanes, int rx_antennas)
    : words(table), entries(tile_lanes, table.words * table.nonzeros),
      estimate(lanes, rx_antennas, table.rows), energies(lanes, table.words / 2),
      matched(tile_lanes, 2 * table.rows)
{
    for (int plane = 0; plane < entries.count(); ++plane) {
        const cfloat value = table.entries[plane / 2].value;
        std::fill_n(&entries.at(plane, 0), tile_lanes,
                    plane % 2 == 0 ? value.real() : value.imag());
    }
}

void pair_energies(pair_search& search) { HWY_DYNAMIC_DISPATCH(pair_energies)(search); }

void nearest_words(pair_search& search, const lane_matrix& received, int32_t* best)
{
    HWY_DYNAMIC_DISPATCH(nearest_words)(search, received, best);
}

} // namespace gr::diffmimo::kernels
#endif
