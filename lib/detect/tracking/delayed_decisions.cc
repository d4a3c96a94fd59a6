// SPDX-License-Identifier: GPL-3.0-or-later
#include "detect/tracking/delayed_decisions.h"

#include "kernels/detection/lane_statistics.h"

namespace gr::diffmimo
{

namespace
{

float mean_residual(const kernels::word_fit& fit)
{
    return kernels::capped_mean(fit.residual_energy.data(), fit.residual.lanes(), HUGE_VALF);
}

} // namespace

delayed_decisions::delayed_decisions(channel_tracker& tracker, int lanes, int words)
    : d_tracker(tracker),
      d_words(words, {tracker.received(), tracker.decided(), tracker.estimate()}),
      d_fit(lanes, tracker.received().rows(), tracker.received().columns())
{
}

void delayed_decisions::hold()
{
    word& held = d_words[d_held++];
    held.received = d_tracker.received();
    held.decided = d_tracker.decided();
    held.estimate = d_tracker.used_estimate();
    held.residual_energy = mean_residual(d_tracker.fit());
}

int delayed_decisions::rewind()
{
    d_tracker.decider().restart();
    decide_next();
    return d_held;
}

void delayed_decisions::decide_next()
{
    if (d_next == d_held)
        return;
    word& held = d_words[d_next++];
    kernels::fit_word(d_tracker.estimate(), held.received, held.decided, d_fit);
    const bool still = mean_residual(d_fit) < held.residual_energy;
    d_tracker.decider().decide(still ? d_tracker.estimate() : held.estimate, held.received,
                               held.decided);
}

} // namespace gr::diffmimo
