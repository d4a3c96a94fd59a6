// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ladder.h"

namespace gr::diffmimo
{

namespace
{

enum code_rate { half = mode_0_fec_kinds, two_thirds, three_quarters, five_sixths };

struct rung_row {
    int streams;
    int bits;
    code_rate rate;
};

/// For each number of streams that the antennas allow. Each rung is the best that was found for its
/// payload rate, and none is more than 4.5 dB from the next. The first ones have one stream.
const std::vector<rung_row>& rungs_for(int streams)
{
    // clang-format off
    static const std::vector<rung_row> ladders[] = {
        {{1, 1, half}, {1, 2, half}, {1, 2, two_thirds}, {1, 4, half}, {1, 4, two_thirds},
         {1, 4, three_quarters}, {1, 6, two_thirds}, {1, 6, three_quarters}, {1, 6, five_sixths}},
        {{1, 1, half}, {1, 2, half}, {1, 2, two_thirds}, {2, 2, half}, {2, 2, three_quarters},
         {2, 4, half}, {2, 4, two_thirds}, {2, 4, three_quarters}, {2, 6, two_thirds},
         {2, 6, three_quarters}, {2, 6, five_sixths}},
        {{1, 1, half}, {1, 2, half}, {1, 2, two_thirds}, {2, 2, half}, {3, 2, half},
         {3, 2, three_quarters}, {3, 4, half}, {3, 4, two_thirds}, {3, 4, three_quarters},
         {3, 6, two_thirds}, {3, 6, three_quarters}, {3, 6, five_sixths}},
        {{1, 1, half}, {1, 2, half}, {2, 2, half}, {3, 2, half}, {4, 2, half}, {4, 2, three_quarters},
         {4, 2, five_sixths}, {4, 4, half}, {4, 4, two_thirds}, {4, 4, three_quarters},
         {4, 6, two_thirds}, {4, 6, three_quarters}, {4, 6, five_sixths}}};
    // clang-format on
    return ladders[streams - 1];
}

struct threshold_row {
    int tx_antennas;
    int rx_antennas;
    std::vector<double> snr_db; ///< of mode 0 with the antennas' usual code, and then of each rung
};

} // namespace

std::vector<packet_info> ladder_of(const link_settings& settings)
{
    std::vector<packet_info> modes;
    if (settings.tx_antennas > max_ladder_antennas || settings.rx_antennas > max_ladder_rx_antennas)
        return modes;
    for (const rung_row& row : rungs_for(std::min(settings.tx_antennas, settings.rx_antennas))) {
        // One stream of QPSK works where the short lead begins to be lost.
        const bool sturdy = row.streams == 1 && row.bits <= 2;
        modes.push_back({0, row.rate, 0, sturdy, {int(modes.size()) + 1, row.streams, row.bits}});
    }
    return modes;
}

std::optional<double> measured_threshold(const link_settings& settings, int mode)
{
    static const std::vector<threshold_row> table{
#include "modem/thresholds.inc"
    };
    const link_settings usual;
    const std::string usual_code =
        settings.tx_antennas * settings.rx_antennas == 1 ? "adsm:L=4" : "duc:L=16,";
    if (mode == 0 &&
        (settings.code.rfind(usual_code, 0) != 0 ||
         settings.code.find("rings") != std::string::npos || settings.fec != usual.fec ||
         settings.slots != 1 || settings.detector != "joint"))
        return std::nullopt;
    for (const threshold_row& row : table) {
        if (row.tx_antennas == settings.tx_antennas && row.rx_antennas == settings.rx_antennas)
            return row.snr_db[mode];
    }
    return std::nullopt;
}

} // namespace gr::diffmimo
