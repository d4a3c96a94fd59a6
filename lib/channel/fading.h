// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/random_source.h"
#include "text/spec.h"

#include <memory>

namespace gr::diffmimo
{

/// Wi-Fi's, for models that count in seconds when nobody has named a sample rate.
constexpr double default_sample_rate = 20e6;

/// What a model has to know of the link.
struct channel_shape {
    int rx;
    int tx;
    int slot_samples;
    int fft;
    std::vector<int> bins; ///< of the data carriers, with 0 at the centre
    double rate;           ///< samples a second, unless the model is given its own

    size_t links() const { return size_t(rx) * tx; }
};

/// A channel model. Each path is a fixed part plus a weight times a gain of unit power that fades.
/// The model gives the first two, and fading_process the gains.
class fading
{
public:
    virtual ~fading() = default;

    /// One tap for each sample of delay.
    virtual int taps() const = 0;

    /// Path l is tap l, unless the paths fall between samples. Then add_taps() adds one link's
    /// impulse response to `taps`, from the gains of its paths.
    virtual bool between_samples() const { return false; }
    virtual int paths() const { return taps(); }
    virtual void add_taps(int /*tx_antenna*/, const cfloat* /*gains*/, cfloat* /*taps*/) const {}

    /// The mean power gain of a link, to which SNR refers.
    virtual double gain() const { return 1; }

    /// The Doppler shift of the fixed part, as a share of the largest.
    virtual double sight_doppler() const { return 0; }

    /// Above 0 if the fixed part follows a recording. Then replay() writes it as it is at a knot.
    virtual double replay_knots_per_slot() const { return 0; }
    virtual void replay(uint64_t /*index*/, int64_t /*knot*/, cfloat* /*fixed*/) const {}

    /// False if there is only the fixed part.
    virtual bool scatters() const { return true; }

    /// Whether the simulator should leave OFDM out, and let every carrier fade on its own.
    virtual bool narrowband() const { return false; }

    /// If the model has its own motion: the correlation of a gain from one slot to the next.
    virtual std::optional<double> slot_correlation() const { return std::nullopt; }

    /// Writes realisation number `index` as [rx][tx][path]. Both arrays start as zeros.
    virtual void draw(uint64_t index, random_source& random, cfloat* fixed,
                      cfloat* spread) const = 0;
};

/// The most taps of one link, and of all links together.
constexpr int max_taps = 4096;
constexpr size_t max_total_taps = size_t{1} << 24;

std::shared_ptr<const fading> make_fading(const std::string& text, const channel_shape& shape);

/// The option `rate`, or else the link's.
double sample_rate(const spec& options, const channel_shape& shape);

/// A line of sight of gain 1 on each link, as [rx][tx].
std::vector<std::complex<double>> sight_phases(const channel_shape& shape);

/// Logs a warning, once in a process, however often a sweep loads the model.
void caution(const std::string& text);

// The models.
std::unique_ptr<fading> make_awgn(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_rayleigh(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_rician(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_multipath(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_mmwave(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_measured(const spec& model, const channel_shape& shape);
std::unique_ptr<fading> make_csi(const spec& model, const channel_shape& shape);
std::unique_ptr<fading> make_tdl(const spec& options, const channel_shape& shape);
std::unique_ptr<fading> make_tgn(const spec& options, const channel_shape& shape);

/// Paper B eq. 8 and 9: the correlation from slot to slot that halves in one coherence time.
double mmwave_slot_correlation(double speed_kmh, double carrier_hz, double slot_seconds);

} // namespace gr::diffmimo
