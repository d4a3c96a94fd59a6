// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/burst_format.h"
#include "ofdm/slot_reader.h"

namespace gr::diffmimo
{

/// What the lead shows of one antenna once its content is known.
struct antenna_measures {
    float noise = 0; ///< the variance of a carrier as the lock reads it; 0 if the antenna is dead
    float snr = 0;   ///< of a carrier
    double cfo_spacings = 0;
    double cfo_variance = 0;
    std::vector<float> relative_noise; ///< of each carrier; empty unless some stand out
};

/// Decodes the header against the channel that the preamble shows, and then uses both as training.
class lead_reader
{
public:
    /// `format` must outlive the reader.
    lead_reader(const burst_format& format, bool sturdy, int antennas);

    std::optional<burst_header> read_header(slot_reader& reader);

    /// Call with the header that read_header() has just returned. Returns the frequency offset that
    /// is left, in spacings; the antennas' own are also relative to the lock. In a lead that was
    /// `repaired`, the slots that suffered are left out of the noise.
    double measure(const burst_header& header, bool repaired,
                   std::vector<antenna_measures>& antennas);

private:
    cfloat* slot_of(int antenna, int slot);
    void divide_by_known(int antenna, int from, int to);
    float mean_channel(int antenna, int slots);
    float noise_of(int antenna, int slots, cfloat drift);
    void smooth_channel(float power, float noise);
    double phase_slope(const std::vector<cfloat>& phasors) const;
    float quiet_slot_noise();
    float weigh_carriers(float noise, std::vector<float>& relative);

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
    std::vector<cfloat> d_own_phase;
    std::vector<float> d_noise;
    std::vector<float> d_carrier_noise;
    fec_decoder d_decoder;
};

} // namespace gr::diffmimo
