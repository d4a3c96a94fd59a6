// SPDX-License-Identifier: GPL-3.0-or-later
// Replays measured impulse responses in order, one snapshot for each realisation. Snapshots have
// unrelated phases and delays, so nothing is interpolated between them.
#include "channel/fading.h"
#include "text/npy.h"

namespace gr::diffmimo
{

namespace
{

class measured : public fading
{
public:
    explicit measured(npy_array taps) : d_taps(std::move(taps)) {}

    int taps() const override { return int(d_taps.shape.back()); }

    bool scatters() const override { return false; }

    void draw(uint64_t index, random_source& /*random*/, cfloat* fixed,
              cfloat* /*spread*/) const override
    {
        const size_t snapshots = d_taps.shape.front();
        const size_t size = d_taps.values.size() / snapshots;
        std::copy_n(&d_taps.values[index % snapshots * size], size, fixed);
    }

private:
    npy_array d_taps;
};

} // namespace

std::unique_ptr<fading> make_measured(const spec& options, const channel_shape& shape)
{
    const std::string& path = options.argument();
    if (path.empty())
        options.reject("needs a file, as in measured:taps.npy");
    constexpr size_t max_values = 1 << 27;
    npy_array taps = read_npy(path, max_values);
    const std::string found = concat("'", path, "' has shape (", join(taps.shape, ", "), ")");
    const bool may_be_flat = taps.shape.size() == 3 && taps.shape[1] == size_t(shape.rx) &&
                             taps.shape[2] == size_t(shape.tx);
    if (taps.shape.size() == 3)
        taps.shape.insert(taps.shape.begin(), 1);
    if (taps.shape.size() != 4 || taps.values.empty())
        options.reject(found, ", but (snapshots, rx, tx, taps) or (rx, tx, taps) is needed");
    if (taps.shape[1] != size_t(shape.rx) || taps.shape[2] != size_t(shape.tx)) {
        options.reject(found, ", which is for rx_antennas ", taps.shape[1], " and tx_antennas ",
                       taps.shape[2], ", but the link has ", shape.rx, " and ", shape.tx,
                       "; use -N ", taps.shape[1], " -M ", taps.shape[2],
                       may_be_flat
                           ? ", or if these are flat snapshots, add an axis of taps: h[..., None]"
                           : "");
    }
    if (taps.shape[3] > max_taps)
        options.reject(found, ", but the limit is ", max_taps, " taps");
    return std::make_unique<measured>(std::move(taps));
}

} // namespace gr::diffmimo
