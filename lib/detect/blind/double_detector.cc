// SPDX-License-Identifier: GPL-3.0-or-later
// Double-differential detection of a diagonal code, the baseline of paper D. The product of two
// neighbouring blocks has no channel in its phase, and the product of two such products has no
// frequency offset either. Each antenna is weighted by its power gain, as the inverse of the
// variance of that phase.
#include "detect/blind/trace_search.h"
#include "detect/word_detector.h"
#include "kernels/detection/algebra.h"
#include "kernels/detection/tracking.h"

namespace gr::diffmimo
{

namespace
{

class double_detector : public word_detector
{
public:
    explicit double_detector(const detector_setup& setup)
        : word_detector(setup), d_block(carriers(), setup.rx_antennas, setup.book.tx_antennas()),
          d_last_block(d_block), d_product(carriers(), setup.book.tx_antennas(), 1),
          d_last_product(d_product), d_difference(d_product),
          d_scale(lane_values<float>(carriers())),
          d_search(make_exhaustive_search(setup.book, carriers(), 1, kernels::trace_part::real))
    {
    }

    void read_labels(int32_t* labels) const override
    {
        std::copy_n(d_search->labels(0), carriers(), labels);
    }
    void read_soft_bits(float* bits) override { d_search->read_soft_bits(0, d_scale.data(), bits); }
    double search_operations() const override { return d_operations; }

private:
    /// A second difference has six times the noise of a block, and half of that is in its phase.
    void on_burst() override
    {
        d_operations = 0;
        std::fill(d_scale.begin(), d_scale.end(), float(samples_per_word()) / (3 * noise_energy()));
    }

    void on_frame(int64_t /*slots*/) override {}

    void on_reference(int slot, const cfloat* const* antennas) override
    {
        on_data(slot % d_block.columns(), antennas);
    }

    void on_data(int slot, const cfloat* const* antennas) override
    {
        for (int n = 0; n < d_block.rows(); ++n)
            kernels::load_slot(antennas[n], carriers(), nullptr, n, slot, d_block);
        if (slot + 1 < d_block.columns())
            return;
        std::swap(d_product, d_last_product);
        kernels::column_products(d_block, d_last_block, d_product);
        std::swap(d_block, d_last_block);
    }

    float on_word() override
    {
        constexpr float weight = 1;
        kernels::second_difference(d_product, d_last_product, d_difference);
        d_operations += d_search->run(&d_difference, &weight, 1, d_scale.data());
        return 0;
    }

    lane_matrix d_block;
    lane_matrix d_last_block;
    lane_matrix d_product;
    lane_matrix d_last_product;
    lane_matrix d_difference;
    aligned_vector<float> d_scale;
    std::unique_ptr<trace_search> d_search;
    double d_operations = 0;
};

} // namespace

std::unique_ptr<word_detector> make_double_detector(const detector_setup& setup)
{
    return std::make_unique<double_detector>(setup);
}

} // namespace gr::diffmimo
