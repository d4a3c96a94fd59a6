// SPDX-License-Identifier: GPL-3.0-or-later
// Snapshots without times have unrelated phases and delays, so each realisation takes the next and
// holds it. With times, the taps run in straight lines from snapshot to snapshot, and back again
// from the last, so that the channel never jumps.
#include "channel/snapshots.h"

#include "kernels/fft.h"

#include <filesystem>
#include <functional>

namespace gr::diffmimo
{

namespace
{

class snapshots : public fading
{
public:
    /// `times` are in slots from the first snapshot, or empty.
    snapshots(npy_array taps, double gain, std::vector<double> times, int slot_samples)
        : d_taps(std::move(taps)), d_size(d_taps.values.size() / d_taps.shape[0]), d_gain(gain),
          d_times(std::move(times))
    {
        // A knot in each slot, or for each snapshot if they come faster, but no more than samples.
        for (size_t i = 1; i < d_times.size(); ++i) {
            d_knots_per_slot =
                std::max(d_knots_per_slot,
                         std::clamp(1 / (d_times[i] - d_times[i - 1]), 1.0, double(slot_samples)));
        }
    }

    int taps() const override { return int(d_taps.shape.back()); }
    bool scatters() const override { return false; }
    double gain() const override { return d_gain; }
    double replay_knots_per_slot() const override { return d_knots_per_slot; }

    void draw(uint64_t index, random_source& /*random*/, cfloat* fixed,
              cfloat* /*spread*/) const override
    {
        std::copy_n(&d_taps.values[index % d_taps.shape[0] * d_size], d_size, fixed);
    }

    void replay(uint64_t index, int64_t knot, cfloat* fixed) const override
    {
        const double slots = d_times[index % d_times.size()] + double(knot) / d_knots_per_slot;
        const double time = std::abs(std::remainder(slots, 2 * d_times.back()));
        const auto next = std::upper_bound(d_times.begin(), d_times.end() - 1, time);
        const auto share = float((time - next[-1]) / (next[0] - next[-1]));
        const cfloat* after = &d_taps.values[(next - d_times.begin()) * d_size];
        const cfloat* before = after - d_size;
        for (size_t i = 0; i < d_size; ++i)
            fixed[i] = before[i] + share * (after[i] - before[i]);
    }

private:
    npy_array d_taps;
    size_t d_size;
    double d_gain;
    std::vector<double> d_times;
    double d_knots_per_slot = 0;
};

/// A file's name may itself hold commas.
std::string path_in(const std::string& argument)
{
    std::error_code ignored;
    const size_t suffix = lower_case(argument).find(".npy,");
    return suffix == std::string::npos || std::filesystem::exists(argument, ignored)
               ? argument
               : argument.substr(0, suffix + 4);
}

std::vector<double> seconds_of(const snapshot_file& file)
{
    const spec& options = file.options;
    const size_t count = file.array.shape[0];
    if (options.has("times") && options.has("interval"))
        options.reject("give times or interval, not both");
    if (count < 2)
        options.reject(file.described, ", which is one snapshot; motion needs two or more");
    std::vector<double> seconds(count);
    if (const auto path = options.value("times")) {
        seconds = read_npy_series(*path, size_t{1} << 27);
        if (seconds.size() != count)
            options.reject("'", *path, "' has ", seconds.size(), " times for ", count,
                           " snapshots");
        const auto stall =
            std::adjacent_find(seconds.begin(), seconds.end(), std::greater_equal<>());
        if (stall != seconds.end())
            options.reject("the times in '", *path, "' must rise, and that of snapshot ",
                           stall - seconds.begin() + 1, " does not");
        return seconds;
    }
    const double interval = options.number("interval", 0, 1e-9, 1e4);
    for (size_t i = 0; i < count; ++i)
        seconds[i] = interval * double(i);
    return seconds;
}

/// Half way between two snapshots of correlation c, a straight line has (1 + Re c) / 2 of their
/// power.
void check_coherence(const snapshot_file& file)
{
    constexpr double least_correlation = 0.6; // a dip of 1 dB
    const std::vector<cfloat>& values = file.array.values;
    const size_t size = values.size() / file.array.shape[0];
    double common = 0;
    double power = 0;
    for (size_t i = size; i < values.size(); ++i) {
        common += (values[i] * std::conj(values[i - size])).real();
        power += (std::norm(values[i]) + std::norm(values[i - size])) / 2;
    }
    if (common < least_correlation * power)
        caution(concat("neighbouring snapshots of '", file.path, "' have a correlation of only ",
                       std::round(100 * common / power) / 100,
                       ", so the channel fades between them as the real one did not; take out each "
                       "one's own phase and delay, or give no times"));
}

} // namespace

snapshot_file::snapshot_file(const spec& model, std::vector<std::string> more_keys)
    : path(path_in(model.argument())),
      options("channel",
              model.name() + ":" +
                  model.argument().substr(std::min(path.size() + 1, model.argument().size())))
{
    if (path.empty())
        options.reject("needs a file, as in ", model.name(), ":FILE.npy");
    more_keys.insert(more_keys.end(), {"times", "interval", "rate"});
    options.allow(more_keys);
    if (options.has("rate") && !timed())
        options.reject("rate turns the snapshots' times into samples; give times or interval too");
    constexpr size_t max_values = 1 << 27;
    array = read_npy(path, max_values);
    described = concat("'", path, "' has shape (", join(array.shape, ", "), ")");
}

double mean_gain(const npy_array& taps, const channel_shape& shape)
{
    // Of a huge file, evenly spaced snapshots stand for all.
    constexpr size_t most_bins = size_t{1} << 27;
    const size_t stride = 1 + taps.shape[0] * shape.links() * shape.fft / most_bins;
    const size_t length = taps.shape.back();
    fft transform(shape.fft, fft::direction::forward);
    double sum = 0;
    double count = 0;
    for (size_t snapshot = 0; snapshot < taps.shape[0]; snapshot += stride) {
        const cfloat* tap = &taps.values[snapshot * shape.links() * length];
        for (size_t link = 0; link < shape.links(); ++link) {
            std::fill_n(transform.input(), shape.fft, cfloat());
            for (size_t delay = 0; delay < length; ++delay)
                transform.input()[delay % shape.fft] += *tap++;
            const cfloat* bins = transform.run();
            for (const int bin : shape.bins)
                sum += std::norm(std::complex<double>(bins[(bin + shape.fft) % shape.fft]));
            count += double(shape.bins.size());
        }
    }
    return sum / count;
}

std::unique_ptr<fading> make_snapshots(snapshot_file file, double gain, const channel_shape& shape)
{
    std::vector<double> times;
    if (file.timed()) {
        times = seconds_of(file);
        const double first = times[0];
        const double slots_per_second = sample_rate(file.options, shape) / shape.slot_samples;
        for (double& time : times)
            time = (time - first) * slots_per_second;
        check_coherence(file);
    }
    return std::make_unique<snapshots>(std::move(file.array), gain, std::move(times),
                                       shape.slot_samples);
}

} // namespace gr::diffmimo
