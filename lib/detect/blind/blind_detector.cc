// SPDX-License-Identifier: GPL-3.0-or-later
// Detection that is blind to frequency offset: eq. 15, 18 and 19 of Gao et al., "Maximum Likelihood
// Detection for Differential Unitary Space-Time Modulation with Carrier Frequency Offset".
//
// An offset turns all columns of a diagonal word by the same angle from one block to the next, so
// the magnitude of tr(Y_j^H Y_i X) does not see it. A window of words is decided at once, and its
// last block is the next window's first.
#include "code/code.h"
#include "code/families/blind_factors.h"
#include "detect/blind/trace_search.h"
#include "detect/word_detector.h"
#include "kernels/detection/algebra.h"
#include "kernels/detection/tracking.h"

#include <Eigen/LU>
#include <boost/math/special_functions/bessel.hpp>

namespace gr::diffmimo
{

namespace
{

struct blind_options {
    explicit blind_options(const spec& options)
        : window(options.name() == "blind" ? 1
                                           : options.integer("window", 2, 1, kernels::max_window)),
          doppler(options.number("doppler", 0, 0, 0.5)), squares(options.name() == "msd2")
    {
        struct method {
            const char* name;
        };
        constexpr std::array<method, 3> methods{{{"auto"}, {"exhaustive"}, {"bid"}}};
        search = find_named(methods, concat("detector ", options.name(), ": search"),
                            options.value("search").value_or("auto"))
                     .name;
    }

    int window;
    double doppler;
    bool squares;
    std::string search;
};

/// The exhaustive search has a carrier in each SIMD lane, so it wins until there are many
/// sequences. The bounds are looser the more pairs of antennas and of blocks share them, and soft
/// bits need a list. The factors are from timings with AVX2.
bool bounds_pay(const detector_setup& setup, int window)
{
    return std::pow(setup.book.size(), window) >= std::pow(4, setup.book.tx_antennas() + 2) *
                                                      (window > 1 ? 16 : 1) * (setup.soft ? 16 : 1);
}

class blind_detector : public word_detector
{
public:
    blind_detector(const detector_setup& setup, const blind_options& options)
        : word_detector(setup), d_book(setup.book), d_options(options), d_soft(setup.soft),
          d_squares(options.squares || (options.window == 1 && !d_soft)),
          d_blocks(options.window + 1,
                   lane_matrix(carriers(), setup.rx_antennas, d_book.tx_antennas())),
          d_products(kernels::pair_index(0, options.window + 1),
                     lane_matrix(carriers(), d_book.tx_antennas(), 1)),
          d_weights(options.window + 1), d_scale(lane_values<float>(carriers()))
    {
        const bool bounded =
            options.search == "auto" ? bounds_pay(setup, options.window) : options.search == "bid";
        d_search = (bounded ? make_bound_intersection : make_exhaustive_search)(
            d_book, carriers(), options.window,
            d_squares ? kernels::trace_part::square : kernels::trace_part::magnitude);
    }

    void read_labels(int32_t* labels) const override
    {
        std::copy_n(d_search->labels(d_read), carriers(), labels);
    }
    void read_soft_bits(float* bits) override
    {
        d_search->read_soft_bits(d_read, d_scale.data(), bits);
    }
    void next_word() override { ++d_read; }
    double search_operations() const override { return d_operations; }

private:
    /// The weights of eq. 16 for each length of window. Each pair's phase is
    /// free, so it is their magnitudes that count; as printed they are negative in slow fading.
    void on_burst() override
    {
        d_operations = 0;
        const double noise = std::clamp(noise_energy() / float(samples_per_word()), 1e-6F, 1e6F);
        const double angle = 2 * pi * d_options.doppler * d_book.slots();
        for (int words = 1; words <= d_options.window; ++words) {
            const auto entry = [&](Eigen::Index i, Eigen::Index j) {
                return i == j ? 1 + noise
                              : boost::math::cyl_bessel_j(0, angle * double(std::abs(i - j)));
            };
            const Eigen::MatrixXd inverse =
                Eigen::MatrixXd::NullaryExpr(words + 1, words + 1, entry).inverse().cwiseAbs();
            std::vector<float>& weights = d_weights[words];
            weights.clear();
            for (int j = 1; j <= words; ++j) {
                for (int i = 0; i < j; ++i)
                    weights.push_back(float(2 * inverse(i, j) + 1e-9));
            }
        }
    }

    void on_frame(int64_t /*slots*/) override
    {
        d_held = 0;
        d_follows_reference = true;
    }

    void on_reference(int slot, const cfloat* const* antennas) override
    {
        load(antennas, slot, d_blocks[1]);
        const int size = d_book.tx_antennas();
        for (int k = 0; k < carriers(); ++k) {
            for (int n = 0; n < d_blocks[0].rows(); ++n)
                d_blocks[0].set(k, n, (slot + k) % size, d_blocks[1].get(k, n, slot));
        }
    }

    void on_data(int slot, const cfloat* const* antennas) override
    {
        load(antennas, slot, d_blocks[d_held + 1]);
    }

    void load(const cfloat* const* antennas, int slot, lane_matrix& block) const
    {
        for (int n = 0; n < block.rows(); ++n)
            kernels::load_slot(antennas[n], carriers(), nullptr, n, slot, block);
    }

    /// Carrier k starts its reference at column k mod M, so the columns before that are sent one
    /// block late. The carriers that start at column 0 show how far the offset turns a block
    /// (eq. 14), and that is taken out of those columns.
    void align_reference()
    {
        const int size = d_book.tx_antennas();
        kernels::column_products(d_blocks[1], d_blocks[0], d_products[0]);
        d_search->run(d_products.data(), d_weights[1].data(), 1, nullptr);
        cfloat trace;
        for (int k = 0; k < carriers(); k += size) {
            for (int m = 0; m < size; ++m)
                trace += d_products[0].get(k, m, 0) *
                         d_book.words.column(d_search->labels(0)[k], m)->value;
        }
        const cfloat turn = std::isnormal(std::abs(trace)) ? trace / std::abs(trace) : 1;
        for (int k = 0; k < carriers(); ++k) {
            for (int m = 0; m < k % size; ++m) {
                for (int n = 0; n < d_blocks[0].rows(); ++n)
                    d_blocks[0].set(k, n, m, d_blocks[0].get(k, n, m) * turn);
            }
        }
    }

    float on_word() override
    {
        if (std::exchange(d_follows_reference, false))
            align_reference();
        ++d_held;
        for (int i = 0; i < d_held; ++i)
            kernels::column_products(d_blocks[d_held], d_blocks[i],
                                     d_products[kernels::pair_index(i, d_held)]);
        d_decided = d_held == d_options.window || frame_has_ended() ? d_held : 0;
        if (d_decided == 0)
            return 0;
        if (d_soft)
            find_scale();
        d_operations += d_search->run(d_products.data(), d_weights[d_held].data(), d_held,
                                      d_soft ? d_scale.data() : nullptr);
        std::swap(d_blocks[0], d_blocks[d_held]);
        d_held = d_read = 0;
        return 0;
    }

    int words_decided() const override { return d_decided; }

    /// Eq. 18 is a log-likelihood as it is. Near its peak eq. 19 is 2 |tr| times as steep.
    void find_scale()
    {
        for (int k = 0; k < carriers(); ++k) {
            float peak = 1e-12F;
            for (int m = 0; m < d_book.tx_antennas() && d_squares; ++m)
                peak += std::sqrt(std::norm(d_products[0].get(k, m, 0)));
            d_scale[k] = d_squares ? 0.5F / peak : 1;
        }
    }

    const codebook& d_book;
    blind_options d_options;
    bool d_soft;
    bool d_squares;
    std::vector<lane_matrix> d_blocks;
    std::vector<lane_matrix> d_products;
    std::vector<std::vector<float>> d_weights;
    aligned_vector<float> d_scale;
    std::unique_ptr<trace_search> d_search;
    double d_operations = 0;
    bool d_follows_reference = false;
    int d_held = 0;
    int d_decided = 0;
    int d_read = 0;
};

} // namespace

void check_blind_detector(const spec& options, const codebook& book)
{
    constexpr int most_antennas = 32;
    constexpr double most_sequences = 1 << 24;
    const int size = book.tx_antennas();
    const std::vector<int> factors = book.family->diagonal_factors();
    if (size == 1 || size > most_antennas)
        options.reject("needs 2 to ", most_antennas, " tx_antennas, as it compares their phases");
    if (factors.empty() || !book.cyclic)
        options.reject("needs a diagonal cyclic code, and ", book.code_name, " is none; try mduc");
    if (const int step = blind_ambiguity(book.size(), factors); step != 0)
        options.reject("cannot tell words 0 and ", step, " of ", book.code_name,
                       " apart, as they differ only by a common phase, which a frequency offset "
                       "also gives; try mduc:L=",
                       book.size(), " with slots ", size);
    if (book.slots() != size || book.basis_name != "sparse")
        options.reject("needs square words in the sparse basis; set slots to ", size,
                       " and leave the basis out");
    const int window = blind_options(options).window;
    if (std::pow(book.size(), window) > most_sequences)
        options.reject("L to the power of window is limited to ", most_sequences, ", and is ",
                       book.size(), "^", window, "; use a shorter window");
}

std::unique_ptr<word_detector> make_blind_detector(const detector_setup& setup, const spec& options)
{
    return std::make_unique<blind_detector>(setup, blind_options(options));
}

} // namespace gr::diffmimo
