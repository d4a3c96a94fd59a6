// SPDX-License-Identifier: GPL-3.0-or-later
// The power delay profiles of Erceg et al., "TGn Channel Models", IEEE 802.11-03/940r4, appendix C.
// Clusters that share a delay add in power. Their angles are not modelled.
#include "channel/delay_line.h"

namespace gr::diffmimo
{

namespace
{

struct tgn_cluster {
    size_t first_delay; ///< an index
    std::vector<double> powers_db;
};

struct tgn_table {
    double k_factor_db; ///< of the first tap, nearer than the breakpoint distance
    std::vector<double> delays_ns;
    std::vector<tgn_cluster> clusters;
};

tgn_table tgn_table_of(char letter)
{
    switch (letter) {
    case 'a':
        return {0, {0}, {{0, {0}}}};
    case 'b':
        return {0,
                {0, 10, 20, 30, 40, 50, 60, 70, 80},
                {{0, {0, -5.4, -10.8, -16.2, -21.7}},
                 {2, {-3.2, -6.3, -9.4, -12.5, -15.6, -18.7, -21.8}}}};
    case 'c':
        return {0,
                {0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 110, 140, 170, 200},
                {{0, {0, -2.1, -4.3, -6.5, -8.6, -10.8, -13, -15.2, -17.3, -19.5}},
                 {6, {-5, -7.2, -9.3, -11.5, -13.7, -15.8, -18, -20.2}}}};
    case 'd':
        return {3,
                {0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 110, 140, 170, 200, 240, 290, 340, 390},
                {{0,
                  {0, -0.9, -1.7, -2.6, -3.5, -4.3, -5.2, -6.1, -6.9, -7.8, -9, -11.1, -13.7, -16.3,
                   -19.3, -23.2}},
                 {10, {-6.6, -9.5, -12.1, -14.7, -17.4, -21.9, -25.5}},
                 {14, {-18.8, -23.2, -25.2, -26.7}}}};
    case 'e':
        return {
            6,
            {0, 10, 20, 30, 50, 80, 110, 140, 180, 230, 280, 330, 380, 430, 490, 560, 640, 730},
            {{0,
              {-2.6, -3, -3.5, -3.9, -4.5, -5.6, -6.9, -8.2, -9.8, -11.7, -13.9, -16.1, -18.3,
               -20.5, -22.9}},
             {4, {-1.8, -3.2, -4.5, -5.8, -7.1, -9.9, -10.3, -14.3, -14.7, -18.7, -19.9, -22.4}},
             {8, {-7.9, -9.6, -14.2, -13.8, -18.6, -18.1, -22.8}},
             {14, {-20.6, -20.5, -20.7, -24.6}}}};
    default:
        return {
            6,
            {0, 10, 20, 30, 50, 80, 110, 140, 180, 230, 280, 330, 400, 490, 600, 730, 880, 1050},
            {{0,
              {-3.3, -3.6, -3.9, -4.2, -4.6, -5.3, -6.2, -7.1, -8.2, -9.5, -11, -12.5, -14.3, -16.7,
               -19.9}},
             {4, {-1.8, -2.8, -3.5, -4.4, -5.3, -7.4, -7, -10.3, -10.4, -13.8, -15.7, -19.9}},
             {8, {-5.7, -6.7, -10.4, -9.6, -14.1, -12.7, -18.5}},
             {12, {-8.8, -13.3, -18.7}},
             {14, {-12.9, -14.2}},
             {16, {-16.3, -21.2}}}};
    }
}

} // namespace

std::unique_ptr<fading> make_tgn(const spec& options, const channel_shape& shape)
{
    options.allow({"los", "rate"});
    const tgn_table table = tgn_table_of(options.name().back());
    delay_profile profile{table.delays_ns, std::vector<double>(table.delays_ns.size())};
    for (const tgn_cluster& cluster : table.clusters) {
        for (size_t i = 0; i < cluster.powers_db.size(); ++i)
            profile.powers[cluster.first_delay + i] += std::pow(10, cluster.powers_db[i] / 10);
    }
    // The line of sight comes on top of the table's first tap.
    if (options.integer("los", 0, 0, 1) == 1)
        profile.sight_power = profile.powers[0] * std::pow(10, table.k_factor_db / 10);
    return make_delay_line(profile, options, shape);
}

} // namespace gr::diffmimo
