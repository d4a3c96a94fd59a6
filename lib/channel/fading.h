// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/random_source.h"
#include "text/spec.h"

#include <memory>

namespace gr::diffmimo
{

struct channel_shape {
    int rx;
    int tx;
    int slot_samples;

    size_t links() const { return size_t(rx) * tx; }
};

/// A channel model. Each tap is a fixed part plus a weight times a gain of unit power that fades.
/// The model gives the first two, and fading_process the gains. Mean power gain is 1 on a link.
class fading
{
public:
    virtual ~fading() = default;

    /// One tap for each sample of delay.
    virtual int taps() const = 0;

    /// False if there is only the fixed part.
    virtual bool scatters() const { return true; }

    /// Whether the simulator should leave OFDM out, and let every carrier fade on its own.
    virtual bool narrowband() const { return false; }

    /// If the model has its own motion: the correlation of a gain from one slot to the next.
    virtual std::optional<double> slot_correlation() const { return std::nullopt; }

    /// Writes realisation number `index` as [rx][tx][tap]. Both arrays start as zeros.
    virtual void draw(uint64_t index, random_source& random, cfloat* fixed,
                      cfloat* spread) const = 0;
};

/// The most taps of one link, and of all links together.
constexpr int max_taps = 4096;
constexpr size_t max_total_taps = size_t{1} << 24;

std::shared_ptr<const fading> make_fading(const std::string& text, const channel_shape& shape);

// The models.
std::unique_ptr<fading> make_awgn(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_rayleigh(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_rician(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_multipath(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_mmwave(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_measured(const spec& options, const channel_shape& shape);

/// Paper B eq. 8 and 9: the correlation from slot to slot that halves in one coherence time.
double mmwave_slot_correlation(double speed_kmh, double carrier_hz, double slot_seconds);

} // namespace gr::diffmimo
