// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/burst_format.h"
#include "ofdm/slot_reader.h"

namespace gr::diffmimo
{

/// What the lead shows once its content is known.
struct lead_measures {
    explicit lead_measures(int antennas) : whitening(antennas) {}

    double cfo_error_spacings = 0;
    double snr_db = 0;        ///< of a carrier, as the mean over the live antennas
    float noise_variance = 0; ///< of a carrier after whitening

    /// For each antenna, the gain that makes its noise equal to the others' and the mean signal
    /// power 1.
    std::vector<float> whitening;
};

/// Decodes the header against the channel that the preamble shows, and then uses both as training.
class lead_reader
{
public:
    /// `format` must outlive the reader.
    lead_reader(const burst_format& format, bool sturdy, int antennas);

    std::optional<burst_header> read_header(slot_reader& reader);

    /// Call with the header that read_header() has just returned.
    const lead_measures& measure(const burst_header& header);

private:
    cfloat* slot_of(int antenna, int slot);
    void divide_by_known(int antenna, int from, int to);
    float mean_channel(int antenna, int slots);
    float noise_of(int antenna, int slots, cfloat drift);
    void smooth_channel(float power, float noise);
    double phase_drift();

    const carrier_map& d_map;
    const lead_format& d_lead;
    int d_comb; ///< from one carrier of a transmit antenna to its next
    int d_antennas;
    int d_carriers;
    int d_slots;
    std::vector<cfloat> d_received;
    std::vector<cfloat> d_known;
    std::vector<cfloat> d_channel;
    std::vector<cfloat> d_scratch;
    std::vector<cfloat> d_combined;
    std::vector<cfloat> d_common_phase;
    std::vector<float> d_noise;
    fec_decoder d_decoder;
    lead_measures d_measures;
};

} // namespace gr::diffmimo
