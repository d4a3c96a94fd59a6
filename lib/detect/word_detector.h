// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/codebook.h"
#include "ofdm/frame_layout.h"
#include "text/spec.h"

#include <memory>
#include <optional>

namespace gr::diffmimo
{

/// No detector holds back more words than this.
constexpr int most_held_words = 32;

struct detector_setup {
    const codebook& book; ///< must outlive the detector
    frame_layout frame;
    int rx_antennas;
    std::vector<int> carrier_bins; ///< each carrier's frequency, in spacings from the centre
    std::string alpha;
    bool soft = true;     ///< false if only labels will be read
    bool may_hold = true; ///< false if a tracking detector must decide each word as it ends
    int threads = 1;

    int carriers() const { return int(carrier_bins.size()); }
};

/// Turns one transmitter's slots into bits. The base class walks through the frames of a burst;
/// a detector says what to do with a reference slot, a data slot and a finished word.
class word_detector
{
public:
    explicit word_detector(const detector_setup& setup);
    virtual ~word_detector() = default;

    /// `noise_variance` is that of one carrier at one antenna. `relative_noise` is empty, or holds
    /// each one's own over that, as [antenna][carrier].
    void start_burst(int64_t words, float noise_variance,
                     const std::vector<float>& relative_noise = {});

    /// Takes the next slot, one array of carriers for each antenna. Exact zeros on an antenna are
    /// an erasure. Returns how many words that decides. The first of them can then be read, and
    /// each of the others after next_word().
    int add_slot(const cfloat* const* antennas);
    virtual void next_word() {}

    /// The decided bits of each carrier's word.
    virtual void read_labels(int32_t* labels) const = 0;

    /// Each carrier's bits in turn, most significant first; positive means 1. A detector without
    /// soft output gives -1 or +1.
    virtual void read_soft_bits(float* bits);

    /// The detector's idea of the channel, as of the last slot; 0 if it keeps none.
    virtual cfloat channel_gain(int /*carrier*/, int /*rx_antenna*/, int /*tx_antenna*/) const
    {
        return 0;
    }

    /// The real operations that searches have taken in this burst, if the detector counts them.
    virtual double search_operations() const { return 0; }

    /// Over all carriers and words of the burst so far.
    double mean_alpha() const { return d_words == 0 ? 0 : d_alpha_sum / double(d_words); }

protected:
    virtual void on_burst() {}
    virtual void on_frame(int64_t slots) = 0;
    virtual void on_reference(int slot, const cfloat* const* antennas) = 0;
    virtual void on_data(int slot, const cfloat* const* antennas) = 0;

    /// Decides the word and updates the estimate. Returns the mean alpha used.
    virtual float on_word() = 0;

    /// By the last on_word(). A detector that holds words back must decide them when a frame ends.
    virtual int words_decided() const { return 1; }
    bool frame_has_ended() const;

    int carriers() const { return int(d_labels.size()); }

    /// The mean of |D|^2 if the estimate were perfect: N T times the noise variance.
    float noise_energy() const { return d_noise_variance * float(d_samples_per_word); }
    void set_noise_variance(float variance);
    int samples_per_word() const { return d_samples_per_word; }

    /// Each carrier's relative noise, as the mean over the antennas. Empty when it is even.
    const std::vector<float>& carrier_noise() const { return d_carrier_noise; }

private:
    frame_layout d_frame;
    int d_bits;
    int d_samples_per_word;
    std::vector<int32_t> d_labels;
    float d_noise_variance = 1;
    std::vector<float> d_carrier_noise;
    int64_t d_burst_slots = 0;
    int64_t d_slot = 0;
    int64_t d_words = 0;
    double d_alpha_sum = 0;
};

// The detectors, one file each.
std::unique_ptr<word_detector> make_paper_detector(const detector_setup& setup);
std::unique_ptr<word_detector> make_locked_detector(const detector_setup& setup);
std::unique_ptr<word_detector> make_joint_detector(const detector_setup& setup);
std::unique_ptr<word_detector> make_double_detector(const detector_setup& setup);
std::unique_ptr<word_detector> make_blind_detector(const detector_setup& setup,
                                                   const spec& options);
void check_blind_detector(const spec& options, const codebook& book);

} // namespace gr::diffmimo
