// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/diffmimo/api.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::diffmimo
{

/// The choices that make a link. The defaults are the preset "2x2".
struct link_settings {
    int tx_antennas = 2;            ///< M, 1 to 256; to 1024 in the simulator
    int rx_antennas = 2;            ///< N, 1 to 1024
    int slots = 1;                  ///< T, the OFDM symbols in a codeword; divides M
    int frame_slots = 0;            ///< W, from one reference to the next; 0 for one in each burst
    std::string code = "duc:L=16";  ///< family:key=value,...
    std::string basis = "auto";     ///< "auto" takes the one that suits the code
    std::string alpha = "adaptive"; ///< "static", "quasi-static", "adaptive" or a number
    std::string detector = "auto";  ///< "auto" takes the one that suits the code
    int fft = 64;                   ///< a multiple of 16, up to 8192
    int cp = 16;                    ///< samples of cyclic prefix
    int carriers = 52;              ///< K; all of them carry data
    std::string fec = "1/2";        ///< "none", "1/2", "2/3" or "3/4"
};

/// The most passes that a receiver makes over a packet, unless it is told otherwise.
constexpr int default_iterations = 16;

/// One of a link's waveforms. A transmitter chooses it for each packet, and the header names it.
struct link_mode {
    int mode = 0;    ///< 0 is the code that the settings name; the others rise from sturdy to fast
    int streams = 0; ///< 1 in mode 0, whose words work with one receive antenna
    std::string modulation;
    std::string fec;
    double bits_per_carrier = 0; ///< of payload in a slot of data, after the FEC

    /// For 10 % loss of 1500-byte packets in multipath:taps=10, as measured on the usual OFDM
    /// settings. Absent where nothing was measured.
    std::optional<double> snr_db;
};

DIFFMIMO_API std::vector<std::string> preset_names();

/// Throws std::invalid_argument for an unknown name.
DIFFMIMO_API link_settings preset(const std::string& name);

/// Settings that are known to work, with the tables built from them. Hand the same one to every
/// block of a link. It never changes, and copies are cheap.
class DIFFMIMO_API link_config
{
public:
    /// Throws std::invalid_argument, naming the parameter, if the link cannot work.
    explicit link_config(const link_settings& settings = {});

    /// With defaults written out: the code's factors, and what "auto" stood for. The detector is
    /// the one that runs: `joint` with a fixed alpha is `locked`.
    const link_settings& settings() const;

    /// What one carrier's codeword carries, before FEC. Rounded down if words share their bits.
    /// In an uplink, a user's block.
    int bits_per_word() const;

    /// Whether the code is for several users who send to one base station at once.
    bool is_uplink() const;

    /// 1, unless the code is an uplink's. Each has tx_antennas antennas.
    int users() const;

    /// The smallest squared Euclidean distance between two codewords as they are sent.
    double med() const;

    /// Of the square codewords; 0 if they lack full diversity.
    double diversity_product() const;

    /// The length of a burst on each antenna, without padding.
    int64_t burst_samples(int payload_bytes) const;
    int64_t burst_samples(int payload_bytes, int mode) const;

    /// Mode 0, and with up to 4 transmit and 16 receive antennas the ladder.
    std::vector<link_mode> modes() const;

    /// Why packets of mode 0 are decoded in one pass only; empty if they can have more.
    std::string why_one_pass(int payload_bytes = 1) const;

private:
    friend struct scheme;
    std::shared_ptr<const struct scheme> d_scheme;
};

/// The instruction set that the kernels use. The environment variable DIFFMIMO_SIMD can name a
/// plainer one.
DIFFMIMO_API std::string simd_target();

} // namespace gr::diffmimo
