// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"
#include "detect/frame_layout.h"

#include <memory>
#include <optional>

namespace gr::diffmimo
{

struct detector_setup {
    const codebook& book; ///< must outlive the detector
    frame_layout frame;
    int rx_antennas;
    std::vector<int> carrier_bins; ///< each carrier's frequency, in spacings from the centre
    std::string alpha;

    int carriers() const { return int(carrier_bins.size()); }
};

/// Turns one transmitter's slots into bits. The base class walks through the frames of a burst;
/// a detector says what to do with a reference slot, a data slot and a finished word.
class word_detector
{
public:
    explicit word_detector(const detector_setup& setup);
    virtual ~word_detector() = default;

    /// `noise_variance` is that of one carrier at one antenna.
    void start_burst(int64_t words, float noise_variance);

    /// Takes the next slot, one array of carriers for each antenna. Returns true if that ends a
    /// word, whose bits can then be read.
    bool add_slot(const cfloat* const* antennas);

    /// The decided bits of each carrier's word.
    virtual void read_labels(int32_t* labels) const = 0;

    /// Each carrier's bits in turn, most significant first; positive means 1. A detector without
    /// soft output gives -1 or +1.
    virtual void read_soft_bits(float* bits);

    /// The detector's idea of the channel, as of the last slot.
    virtual cfloat channel_gain(int carrier, int rx_antenna, int tx_antenna) const = 0;

    /// Over all carriers and words of the burst so far.
    double mean_alpha() const { return d_words == 0 ? 0 : d_alpha_sum / double(d_words); }

protected:
    virtual void on_burst() {}
    virtual void on_frame(int64_t slots) = 0;
    virtual void on_reference(int slot, const cfloat* const* antennas) = 0;
    virtual void on_data(int slot, const cfloat* const* antennas) = 0;

    /// Decides the word and updates the estimate. Returns the mean alpha used.
    virtual float on_word() = 0;

    int carriers() const { return int(d_labels.size()); }

    /// The mean of |D|^2 if the estimate were perfect: N T times the noise variance.
    float noise_energy() const { return d_noise_variance * float(d_samples_per_word); }
    void set_noise_variance(float variance);
    int samples_per_word() const { return d_samples_per_word; }

private:
    frame_layout d_frame;
    int d_bits;
    int d_samples_per_word;
    std::vector<int32_t> d_labels;
    float d_noise_variance = 1;
    int64_t d_burst_slots = 0;
    int64_t d_slot = 0;
    int64_t d_words = 0;
    double d_alpha_sum = 0;
};

std::unique_ptr<word_detector> make_detector(const std::string& name, const detector_setup& setup);

/// The baseline that is told the channel, which only the simulator can do.
struct coherent_options {
    double error = 0;          ///< variance of the error in what it is told, over that of the noise
    bool differential = false; ///< whether words are still differentially encoded
};

/// Nothing if `name` is another detector.
std::optional<coherent_options> coherent_options_of(const std::string& name);

/// `name` in its usual spelling, or a refusal.
std::string canonical_detector(const std::string& name);

// The detectors, one file each.
std::unique_ptr<word_detector> make_paper_detector(const detector_setup& setup);
std::unique_ptr<word_detector> make_locked_detector(const detector_setup& setup);
std::unique_ptr<word_detector> make_joint_detector(const detector_setup& setup);

} // namespace gr::diffmimo
