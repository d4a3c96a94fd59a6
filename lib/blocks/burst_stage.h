// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/burst_tag.h"
#include "blocks/stage.h"
#include "link/scheme.h"

namespace gr::diffmimo
{

/// A stage whose input is bursts, each with its tag. Items between bursts are dropped.
class burst_stage : public stage
{
protected:
    explicit burst_stage(link_config config) : stage(keys().burst), d_config(std::move(config))
    {
        plan_of(d_config).require_air_format();
    }

    /// Returns the input items that the burst has.
    virtual int64_t begin_burst(const packet_info& packet, const pmt::pmt_t& tag) = 0;

    /// Works on up to `items` items of the burst, and returns how many it took.
    virtual int continue_burst(int items) = 0;

    /// `whole` is false if the next burst or the end of the stream came early.
    virtual void end_burst(bool /*whole*/) {}

    void on_end() final;

private:
    bool step() final;
    void on_tag(const pmt::pmt_t& value) final;

    link_config d_config; ///< keeps the tables alive
    int64_t d_left = 0;
};

} // namespace gr::diffmimo
