// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/targets.h"
#include "link/scheme.h"
#include "modem/ladder.h"
#include "text/spec.h"

namespace gr::diffmimo
{

namespace
{

struct named_preset {
    const char* name;
    int tx_antennas;
    int rx_antennas;
    const char* code; ///< without factors, so that it still fits if tx_antennas is changed
    int fft = 64;
    int carriers = 52;
};

constexpr std::array<named_preset, 6> presets{{
    {"1x1", 1, 1, "adsm:L=4"},
    {"2x2", 2, 2, "duc:L=16"},
    {"4x4", 4, 4, "duc:L=16"},
    {"8x8", 8, 8, "duc:L=256"},
    {"64x4", 64, 4, "adsm:L=4"},
    {"wigig", 4, 4, "duc:L=16", 512, 339},
}};

} // namespace

std::vector<std::string> preset_names() { return names_of(presets); }

link_settings preset(const std::string& name)
{
    const named_preset& chosen = find_named(presets, "preset", name);
    link_settings settings;
    settings.tx_antennas = chosen.tx_antennas;
    settings.rx_antennas = chosen.rx_antennas;
    settings.code = chosen.code;
    settings.fft = chosen.fft;
    settings.cp = chosen.fft / 4;
    settings.carriers = chosen.carriers;
    return settings;
}

link_config::link_config(const link_settings& settings)
    : d_scheme(std::make_shared<scheme>(settings))
{
    kernels::apply_target_from_environment();
}

const link_settings& link_config::settings() const { return plan_of(*this).settings; }
int link_config::bits_per_word() const { return plan_of(*this).bits_per_word(); }
bool link_config::is_uplink() const { return d_scheme->uplink != nullptr; }
int link_config::users() const { return plan_of(*this).users(); }
double link_config::med() const { return plan_of(*this).med(); }
double link_config::diversity_product() const { return plan_of(*this).diversity_product(); }

std::string link_config::why_one_pass(int payload_bytes) const
{
    return plan_of(*this).why_one_pass(payload_bytes);
}
int64_t link_config::burst_samples(int payload_bytes) const
{
    return burst_samples(payload_bytes, 0);
}

int64_t link_config::burst_samples(int payload_bytes, int mode) const
{
    require_range("payload_bytes", payload_bytes, 1, max_payload_bytes);
    return plan_of(*this).samples(plan_of(*this).packet(payload_bytes, 0, mode));
}

std::vector<link_mode> link_config::modes() const
{
    const link_plan& plan = plan_of(*this);
    std::vector<link_mode> all;
    for (const packet_info& packet : plan.modes) {
        const auto [mode, streams, bits] = packet.ladder;
        const std::string symbols =
            bits <= 2 ? bits == 1 ? "BPSK" : "QPSK" : concat(1 << bits, "-QAM");
        all.push_back({mode, std::max(streams, 1), mode == 0 ? plan.settings.code : symbols,
                       fec_kinds()[packet.fec].name, plan.payload_bits_per_carrier(packet),
                       measured_threshold(plan.settings, mode)});
    }
    return all;
}

std::string simd_target()
{
    kernels::apply_target_from_environment();
    return kernels::active_target();
}

} // namespace gr::diffmimo
