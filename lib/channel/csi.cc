// SPDX-License-Identifier: GPL-3.0-or-later
// Channel state information: a measured gain on each carrier, as Wi-Fi cards and sounders report
// it. It is moved in delay so that its first path lies just inside the taps, fitted, and scaled to
// unit mean gain, since neither its timing nor its units mean anything.
#include "channel/snapshots.h"
#include "channel/tap_fit.h"
#include "kernels/fft.h"

namespace gr::diffmimo
{

namespace
{

constexpr size_t fewest_csi_carriers = 8;
constexpr int largest_csi_fft = 4096;

/// Rearranges the array as (snapshots, rx, tx, carriers).
void put_carriers_last(snapshot_file& file, const channel_shape& shape)
{
    std::vector<size_t> axes = file.array.shape;
    std::vector<cfloat>& values = file.array.values;
    if (axes.size() == 1 || axes.size() == 2)
        axes.insert(axes.end(), {1, 1});
    if (axes.size() == 3)
        axes.insert(axes.begin(), 1);
    if (axes.size() != 4 || values.empty() || std::max(axes[1], axes[3]) < fewest_csi_carriers)
        file.options.reject(file.described,
                            ", but (snapshots, carriers, rx, tx) or (snapshots, rx, "
                            "tx, carriers) is needed, with ",
                            fewest_csi_carriers, " carriers or more");
    const auto fits = [&](size_t rx_axis) {
        return axes[rx_axis] == size_t(shape.rx) && axes[rx_axis + 1] == size_t(shape.tx);
    };
    const bool last = fits(1) != fits(2) ? fits(1) : axes[3] > axes[1];
    const size_t rx_axis = last ? 1 : 2;
    const size_t carriers = axes[last ? 3 : 1];
    if (!fits(rx_axis))
        file.options.reject(file.described, ", which is ", carriers, " carriers for rx_antennas ",
                            axes[rx_axis], " and tx_antennas ", axes[rx_axis + 1],
                            ", but the link has ", shape.rx, " and ", shape.tx, "; use -N ",
                            axes[rx_axis], " -M ", axes[rx_axis + 1]);
    file.array.shape = {axes[0], size_t(shape.rx), size_t(shape.tx), carriers};
    std::vector<cfloat> snapshot(shape.links() * carriers);
    for (size_t first = 0; !last && first < values.size(); first += snapshot.size()) {
        std::copy_n(&values[first], snapshot.size(), snapshot.begin());
        for (size_t i = 0; i < snapshot.size(); ++i)
            values[first + i % shape.links() * carriers + i / shape.links()] = snapshot[i];
    }
}

/// Which columns were measured: not those 20 dB under the median, which are guards or DC.
std::vector<bool> columns_in_use(const npy_array& csi)
{
    std::vector<double> powers(csi.shape.back());
    for (size_t i = 0; i < csi.values.size(); ++i)
        powers[i % powers.size()] += std::norm(csi.values[i]);
    std::vector<double> sorted = powers;
    std::sort(sorted.begin(), sorted.end());
    std::vector<bool> in_use(powers.size());
    for (size_t k = 0; k < powers.size(); ++k)
        in_use[k] = powers[k] > 0.01 * sorted[sorted.size() / 2];
    return in_use;
}

/// The carrier number of each column, as IEEE 802.11 has them for this many columns.
std::vector<int> usual_carriers(const std::vector<bool>& in_use)
{
    const int count = int(in_use.size());
    const int half = count / 2;
    const bool whole_fft = (count & (count - 1)) == 0;
    const bool guards_in_middle =
        !in_use[half - 2] && !in_use[half + 2] && in_use[2] && in_use[count - 2];
    std::vector<int> carriers(count);
    for (int i = 0; i < count; ++i) {
        if (count == 30) // every other one of 56: -28, -26 ... -2, -1, 1, 3 ... 27, 28
            carriers[i] = i < 14 ? 2 * i - 28 : std::min(2 * i - 29, 28);
        else if (whole_fft && guards_in_middle)
            carriers[i] = i < half ? i : i - count;
        else if (whole_fft || count % 2 == 1)
            carriers[i] = i - half;
        else if (count == 114 || count == 242) // three are empty at DC
            carriers[i] = i < half ? i - half - 1 : i - half + 2;
        else
            carriers[i] = i < half ? i - half : i - half + 1;
    }
    return carriers;
}

/// Where the measured columns lie in the measurement's FFT.
struct csi_grid {
    explicit csi_grid(const snapshot_file& file)
    {
        const std::vector<bool> in_use = columns_in_use(file.array);
        std::vector<int> all = usual_carriers(in_use);
        if (const auto path = file.options.value("carriers")) {
            const std::vector<double> given = read_npy_series(*path, largest_csi_fft);
            if (given.size() != all.size())
                file.options.reject("'", *path, "' numbers ", given.size(),
                                    " carriers, but there are ", all.size());
            for (size_t k = 0; k < all.size(); ++k) {
                if (given[k] != std::floor(given[k]) || 2 * std::abs(given[k]) > largest_csi_fft ||
                    std::count(given.begin(), given.end(), given[k]) > 1)
                    file.options.reject("'", *path,
                                        "' must hold different whole numbers, with 0 at "
                                        "the centre and none beyond ",
                                        largest_csi_fft / 2);
                all[k] = int(given[k]);
            }
        }
        const auto [lowest, highest] = std::minmax_element(all.begin(), all.end());
        const int least_fft = std::max(-2 * *lowest, 2 * *highest + 1);
        if (least_fft > largest_csi_fft)
            file.options.reject(file.described, ", but its FFT is limited to ", largest_csi_fft);
        fft = file.options.integer("fft", 1 << int(std::ceil(std::log2(least_fft))), least_fft,
                                   largest_csi_fft);
        for (size_t k = 0; k < all.size(); ++k) {
            if (in_use[k])
                columns.push_back(k);
        }
        std::sort(columns.begin(), columns.end(),
                  [&](size_t a, size_t b) { return all[a] < all[b]; });
        for (const size_t column : columns)
            carriers.push_back(all[column]);
        if (columns.empty())
            file.options.reject("'", file.path, "' holds only zeros");
    }

    std::vector<size_t> columns;
    std::vector<int> carriers; ///< rising
    int fft;
};

/// The power at each delay in responses `first` to `end`, through a Hann window.
///
/// Gaps between carriers would raise false paths. If the delay of the strongest path is known, they
/// are filled in by straight lines, with that delay's turn taken out.
std::vector<double> power_by_delay(const npy_array& csi, size_t first, size_t end,
                                   const csi_grid& grid, std::optional<int> strongest, fft& inverse)
{
    struct share {
        int bin;
        size_t column;
        cfloat weight;
    };
    const std::vector<int>& at = grid.carriers;
    std::vector<share> shares;
    const auto add = [&](int carrier, size_t k, double part) {
        const double hann =
            std::pow(std::sin(pi * (carrier - at.front() + 1) / (at.back() - at.front() + 2)), 2);
        const double angle = -2 * pi * (carrier - at[k]) * strongest.value_or(0) / grid.fft;
        shares.push_back({(carrier + grid.fft) % grid.fft, grid.columns[k],
                          cfloat(std::polar(hann * part, angle))});
    };
    for (size_t k = 0; k < at.size(); ++k) {
        add(at[k], k, 1);
        for (int gap = at[k] + 1; strongest && k + 1 < at.size() && gap < at[k + 1]; ++gap) {
            const double along = double(gap - at[k]) / (at[k + 1] - at[k]);
            add(gap, k, 1 - along);
            add(gap, k + 1, along);
        }
    }
    std::vector<double> profile(grid.fft);
    for (size_t response = first; response < end; ++response) {
        std::fill_n(inverse.input(), grid.fft, cfloat());
        for (const share& each : shares)
            inverse.input()[each.bin] +=
                each.weight * csi.values[response * csi.shape.back() + each.column];
        const cfloat* taps = inverse.run();
        for (int delay = 0; delay < grid.fft; ++delay)
            profile[delay] += std::norm(std::complex<double>(taps[delay]));
    }
    return profile;
}

/// The delay of their first strong path, which is sought up to `reach` before the strongest.
int first_path(const npy_array& csi, size_t first, size_t end, const csi_grid& grid, int reach,
               fft& inverse)
{
    // The window keeps the strongest path's sidelobes under -31 dB, well below this.
    constexpr double strong = 0.01;
    std::vector<double> profile = power_by_delay(csi, first, end, grid, std::nullopt, inverse);
    const auto peak = int(std::max_element(profile.begin(), profile.end()) - profile.begin());
    profile = power_by_delay(csi, first, end, grid, peak, inverse);
    int delay = peak - reach;
    while (profile[(delay + grid.fft) % grid.fft] < strong * profile[peak])
        ++delay;
    return delay;
}

npy_array fitted_taps(const snapshot_file& file, const channel_shape& shape)
{
    const npy_array& csi = file.array;
    const csi_grid grid(file);
    // Wi-Fi's prefix is a quarter of its FFT; half as much again holds the paths' tails.
    constexpr int most_taps = 512;
    const int length = file.options.integer("taps", std::min(3 * grid.fft / 8, most_taps), 1,
                                            std::min(grid.fft, most_taps));
    // The tails of a path between samples are longer where the guard band is narrower.
    const int taps_before_path = std::min(grid.fft / 16, length / 4);
    // Late taps cost more. Otherwise the fit buys accuracy with a large gain beyond the measured
    // band, which rings past the prefix. These keep that gain near 1, and the error near -40 dB.
    constexpr double first_tap_cost = 1e-4;
    constexpr double last_tap_cost = 1e-2;
    std::vector<double> weights(length);
    for (int tap = 0; tap < length; ++tap)
        weights[tap] = first_tap_cost + last_tap_cost * std::pow(double(tap) / length, 2);
    std::vector<double> frequencies(grid.carriers.size());
    for (size_t k = 0; k < frequencies.size(); ++k)
        frequencies[k] = double(grid.carriers[k]) / grid.fft;
    tap_fit fitter(frequencies, weights);
    fft inverse(grid.fft, fft::direction::inverse);

    const size_t responses = csi.shape[0] * shape.links();
    if (responses * length > size_t{1} << 27)
        file.options.reject(file.described, ", which is too many snapshots for ", length, " taps");
    npy_array taps{csi.shape, std::vector<cfloat>(responses * length)};
    taps.shape.back() = length;
    // All links of a snapshot move in delay together, and so do all snapshots that have times.
    const size_t together = file.timed() ? responses : shape.links();
    std::vector<cfloat> response(frequencies.size());
    double energy = 0;
    double missed = 0;
    int delay = 0;
    for (size_t i = 0; i < responses; ++i) {
        if (i % together == 0)
            delay = taps_before_path - first_path(csi, i, i + together, grid, length / 2, inverse);
        for (size_t k = 0; k < response.size(); ++k) {
            response[k] = csi.values[i * csi.shape.back() + grid.columns[k]];
            energy += std::norm(response[k]);
        }
        missed += fitter.fit(response.data(), delay, &taps.values[i * length]);
    }
    constexpr double poor_fit = 0.05;
    if (missed > poor_fit * energy)
        caution(concat(length, " taps miss ", std::round(100 * missed / energy),
                       " % of the CSI in '", file.path,
                       "'; check the order of its axes, or give carriers, fft or taps"));
    return taps;
}

} // namespace

std::unique_ptr<fading> make_csi(const spec& model, const channel_shape& shape)
{
    snapshot_file file(model, {"carriers", "fft", "taps"});
    put_carriers_last(file, shape);
    file.array = fitted_taps(file, shape);
    const double gain = mean_gain(file.array, shape);
    if (gain == 0)
        file.options.reject("'", file.path, "' passes nothing on the link's carriers");
    const auto scale = float(1 / std::sqrt(gain));
    for (cfloat& tap : file.array.values)
        tap *= scale;
    return make_snapshots(std::move(file), 1, shape);
}

} // namespace gr::diffmimo
