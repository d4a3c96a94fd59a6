// SPDX-License-Identifier: GPL-3.0-or-later
// Measured impulse responses, one tap to a sample. The taps are used as they are, on any scale, and
// the noise follows their mean gain, so that SNR means the same as in the other models.
#include "channel/snapshots.h"

namespace gr::diffmimo
{

namespace
{

/// Whether the last two axes seem to be antennas, and the one before them carriers.
bool has_csi_shape(const std::vector<size_t>& axes, const channel_shape& shape)
{
    if (axes.size() != 3 && axes.size() != 4)
        return false;
    const size_t carriers = axes.end()[-3];
    const size_t rx = axes.end()[-2];
    const size_t tx = axes.back();
    const bool fits = rx == size_t(shape.rx) && tx == size_t(shape.tx);
    const std::array<size_t, 5> of_wifi{30, 52, 56, 114, 242};
    constexpr size_t most_antennas = 8;
    if (std::find(of_wifi.begin(), of_wifi.end(), carriers) != of_wifi.end())
        return std::max(rx, tx) <= most_antennas;
    return axes.size() == 4 && fits && carriers > 2 * most_antennas;
}

/// Echoes are mostly unrelated and die away. Carriers resemble their neighbours and fill the axis.
bool has_carriers_last(const npy_array& taps)
{
    const size_t length = taps.shape.back();
    constexpr size_t fewest_carriers = 24;
    if (length < fewest_carriers)
        return false;
    std::vector<double> profile(length);
    double alike = 0;
    for (size_t first = 0; first < taps.values.size(); first += length) {
        std::complex<double> product;
        for (size_t i = 0; i < length; ++i) {
            const std::complex<double> value = taps.values[first + i];
            profile[i] += std::norm(value);
            if (i > 0)
                product += value * std::conj(std::complex<double>(taps.values[first + i - 1]));
        }
        alike += std::abs(product);
    }
    double sum = 0;
    double squares = 0;
    for (const double power : profile) {
        sum += power;
        squares += power * power;
    }
    // Both are 1 for a flat channel's carriers, and near 0 for its taps.
    const double correlation = alike / sum;
    const double share_filled = sum * sum / squares / double(length);
    return correlation > 0.6 && share_filled > 0.5;
}

void check_taps_shape(snapshot_file& file, const channel_shape& shape)
{
    std::vector<size_t>& axes = file.array.shape;
    const spec& options = file.options;
    const bool may_be_csi = has_csi_shape(axes, shape);
    const bool may_be_flat =
        axes.size() == 3 && axes[1] == size_t(shape.rx) && axes[2] == size_t(shape.tx);
    const std::string if_flat =
        may_be_flat ? ", or if these are flat snapshots, add an axis of taps: h[..., None]" : "";
    const std::string if_csi = concat("; for CSI on carriers, write csi:", file.path);
    if (axes.size() == 3)
        axes.insert(axes.begin(), 1);
    if (axes.size() != 4 || file.array.values.empty())
        options.reject(file.described,
                       ", but (snapshots, rx, tx, taps) or (rx, tx, taps) is needed", if_csi);
    if (axes[1] != size_t(shape.rx) || axes[2] != size_t(shape.tx)) {
        if (may_be_csi)
            options.reject(file.described, ", which looks like CSI on ", axes[1],
                           " carriers and not like taps; write csi:", file.path, if_flat);
        options.reject(file.described, ", which is for rx_antennas ", axes[1], " and tx_antennas ",
                       axes[2], ", but the link has ", shape.rx, " and ", shape.tx, "; use -N ",
                       axes[1], " -M ", axes[2], if_flat, if_csi);
    }
    if (axes[3] > max_taps)
        options.reject(file.described, ", but the limit is ", max_taps, " taps");
    if (may_be_csi || has_carriers_last(file.array))
        caution(concat(file.described, " and is read as taps, but looks like CSI", if_csi));
}

} // namespace

std::unique_ptr<fading> make_measured(const spec& model, const channel_shape& shape)
{
    snapshot_file file(model, {"gain_db"});
    check_taps_shape(file, shape);
    double gain = std::pow(10, file.options.number("gain_db", 0, -300, 300) / 10);
    if (!file.options.has("gain_db")) {
        // A file that was scaled to 1, perhaps on slightly other carriers, counts as exactly 1.
        constexpr double tolerance_db = 0.1;
        const double found = mean_gain(file.array, shape);
        if (found == 0)
            caution(
                concat("'", file.path, "' passes nothing on the carriers; only noise is heard"));
        else if (std::abs(10 * std::log10(found)) > tolerance_db)
            gain = found;
    }
    return make_snapshots(std::move(file), gain, shape);
}

} // namespace gr::diffmimo
