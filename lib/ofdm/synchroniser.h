// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/lead_format.h"
#include "ofdm/prefix_profile.h"
#include "ofdm/slot_reader.h"

namespace gr::diffmimo
{

/// Turns a candidate into a lock: timing, DC and frequency offset.
///
/// Timing and the fractional offset are the maximum-likelihood fit to all places in the lead where
/// the signal repeats after one FFT length, with or without a flip. That needs no knowledge of the
/// channel or of the number of transmit antennas.
class synchroniser
{
public:
    /// All five must outlive the synchroniser.
    synchroniser(const carrier_map& map, const lead_format& lead, const sample_history& samples,
                 burst_lock& lock, slot_reader& reader);

    /// Samples before a candidate's start, and after the end of its lead, that acquire() reads.
    static int margin(const carrier_map& map) { return map.fft() / 2 + map.cp(); }

    /// Fills the lock and tunes the reader, for `only` one antenna if that is given. False if no
    /// preamble is there after all.
    bool acquire(int64_t start, int only = all_antennas);

    /// Small offsets of an upright spectrum are tried first, as chance fakes one of few less often.
    /// This tries the rest, and retunes if that is new and matches better.
    bool search_further();

    /// Whether the match is far beyond chance.
    bool is_sure() const;

    struct flip_match {
        double coherence; ///< near SNR / (1 + SNR) if a preamble begins at `start`
        double energy;
    };
    flip_match match_flips(int antenna, int64_t start, cfloat dc);

    /// The SNR by how well the preamble repeats, which holds for any frequency offset, and for a
    /// start that is out by up to half an FFT length.
    float repeat_snr(int antenna, int64_t start, cfloat dc);

private:
    /// Samples [from, to) of a burst equal `sign` times those one FFT length before.
    struct repeat {
        int from;
        int to;
        double sign;
    };

    bool measure_levels(int64_t start, int only);
    void correlate(int64_t first);
    void find_arrival(int64_t start);
    void place_window();
    void refine_dc(int antenna);
    void transform_preamble();
    double find_drift();
    float clean_match() const;
    void find_signs(double drift);
    bool find_whole_offset(int reach, bool mirrored_too, float deviations);
    cfloat* bins_of(int antenna, int slot);

    const carrier_map& d_map;
    const lead_format& d_lead;
    const sample_history& d_samples;
    burst_lock& d_lock;
    slot_reader& d_reader;
    int d_slots; ///< of the lead that are used
    std::vector<repeat> d_repeats;
    std::vector<repeat> d_sure_repeats; ///< counted from the FFT window, and clear of all echoes
    std::vector<float> d_weight;        ///< an antenna's share; one that hears no flip has none
    double d_coherence = 0;
    prefix_profile d_profile;
    aligned_vector<float> d_lagged; ///< the three rows of kernels::block_sums
    std::vector<std::complex<double>> d_product_sum;
    std::vector<double> d_energy_sum;
    std::vector<cfloat> d_bins; ///< of the preamble, as [antenna][slot][bin], less signs and phases
    std::vector<cfloat> d_plain_bins;
    std::vector<cfloat> d_sign_bins; ///< for each slot with a sequence
    int d_reach;                     ///< the largest whole offset that is tried
    int d_edge;                      ///< the outermost carrier's bin
    std::vector<float> d_signs;      ///< their real parts, from bin -d_reach - d_edge to plus that
    std::array<std::vector<float>, 2> d_patterns; ///< the sequences by bin, upright and mirrored
    double d_fraction = 0;                        ///< of the frequency offset
    float d_deviation = 0;                        ///< of a match on noise
    float d_match = 0;
    bool d_searched_all = false;
    std::vector<cfloat> d_lag_sums;
    std::vector<cfloat> d_scratch; ///< two FFT lengths
    std::vector<cfloat> d_ones;
    std::vector<cfloat> d_continuation;
};

} // namespace gr::diffmimo
