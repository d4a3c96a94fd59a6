// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/modem_config.h"

namespace gr::diffmimo
{

/// From a burst's slots to its soft bits, with the link's detector.
class burst_detector
{
public:
    /// `link` must outlive the detector.
    burst_detector(const modem_config& link, bool threaded)
        : d_link(link), d_threaded(threaded),
          d_detector(link.detector(link.settings.alpha, threaded))
    {
    }

    /// For the next burst on. Any thread may call it.
    void set_alpha(const std::string& alpha)
    {
        auto replacement = d_link.detector(alpha, d_threaded);
        const std::lock_guard lock(d_mutex);
        d_replacement = std::move(replacement);
    }

    void start(const received_burst& burst)
    {
        if (const std::lock_guard lock(d_mutex); d_replacement)
            d_detector = std::move(d_replacement);
        d_detector->start_burst(d_link.format.words(burst.packet), burst.noise_variance,
                                burst.relative_noise);
    }

    /// For each word that this slot decides, room_for_word() says where its soft bits go.
    template <class Room>
    void add_slot(const cfloat* const* antennas, Room room_for_word)
    {
        for (int words = d_detector->add_slot(antennas); words > 0; --words) {
            d_detector->read_soft_bits(room_for_word());
            d_detector->next_word();
        }
    }

    double mean_alpha() const { return d_detector->mean_alpha(); }

private:
    const modem_config& d_link;
    bool d_threaded;
    std::unique_ptr<word_detector> d_detector;
    std::mutex d_mutex;
    std::unique_ptr<word_detector> d_replacement;
};

} // namespace gr::diffmimo
