// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stage.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <unistd.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

namespace gr::diffmimo
{

namespace
{

/// The reader's core had a buffer's lines last, and stores that wait for them hold up later loads.
/// So each step asks for the lines of a later one. `left` bytes are ours, from `first` on. It must
/// be inlined, or GCC drops it as a function without effect.
[[gnu::always_inline]] inline void claim_ahead(const void* first, size_t bytes, size_t left)
{
    constexpr size_t distance = 2048;
    const size_t end = std::min(distance + std::min(bytes, distance), left);
    for (size_t at = distance; at < end; at += 64)
        __builtin_prefetch(static_cast<const char*>(first) + at, 1);
}

/// A signature without streams has no sizes, and newer GNU Radios crash if asked for one.
size_t item_size(const io_signature& signature)
{
    return signature.max_streams() == 0 ? 0 : signature.sizeof_stream_item(0);
}

} // namespace

void enlarge_output_buffers(gr::block& block)
{
    // Buffers are whole pages, and GNU Radio warns when it has to round them up itself.
    const auto page = size_t(sysconf(_SC_PAGESIZE));
    const size_t item = block.output_signature()->sizeof_stream_item(0);
    const size_t share = (size_t{2} << 20) / block.output_signature()->max_streams();
    const size_t bytes = std::clamp(share, size_t{1} << 16, size_t{1} << 19);
    const size_t granule = page / std::gcd(page, item);
    for (int port = 0; port < block.output_signature()->max_streams(); ++port)
        block.set_min_output_buffer(port, long((bytes / item + granule - 1) / granule * granule));
}

stage::stage(pmt::pmt_t key)
    : d_key(std::move(key)), d_input_pointers(input_signature()->max_streams()),
      d_input_size(item_size(*input_signature())), d_gone(d_input_pointers.size()),
      d_output_pointers(output_signature()->max_streams()),
      d_output_size(item_size(*output_signature())), d_outlets(d_output_pointers.size())
{
    set_tag_propagation_policy(TPP_DONT);
    set_msg_handler(pmt::intern("system"),
                    [this](const pmt::pmt_t& message) { on_publisher_done(message); });
    if (!d_outlets.empty())
        enlarge_output_buffers(*this);
}

/// The scheduler empties the ports in turn, so a publisher's last message may still wait.
void stage::on_publisher_done(const pmt::pmt_t& message)
{
    for (const auto& [port, queue] : msg_queue) {
        if (port == pmt::intern("system") || !has_msg_handler(port))
            continue;
        while (const pmt::pmt_t waiting = delete_head_nowait(port))
            dispatch_msg(port, waiting);
    }
    if (++d_publishers_done >= publishers())
        system_handler(message);
}

/// A restart, and some calls of unlock(), replace the buffers. What was in them is then gone.
bool stage::start()
{
    if (!d_input_pointers.empty() && nitems_read(0) == 0) {
        d_next_tag = 0;
        d_held = 0;
        d_ended = false;
    }
    for (unsigned port = 0; port < d_outlets.size(); ++port) {
        if (nitems_written(port) == 0)
            d_outlets[port].first = d_outlets[port].end = 0;
    }
    d_publishers_done = 0;
    return true;
}

/// GNU Radio notes each buffer's size as a maximum, and on the next start that would hide our
/// minimum. A smaller maximum is the user's own.
bool stage::stop()
{
    for (int port = 0; port < int(d_outlets.size()); ++port) {
        if (max_output_buffer(port) >= min_output_buffer(port))
            set_max_output_buffer(port, -1);
    }
    return true;
}

bool stage::port_ends_after(size_t port, int items) const
{
    const auto reader = detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() <= items;
}

bool stage::input_ends_after(int items) const
{
    for (size_t port = 0; port < d_input_pointers.size(); ++port) {
        if (port_ends_after(port, items) != d_outlasts)
            return !d_outlasts;
    }
    return d_outlasts;
}

void stage::forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required)
{
    const bool has_work =
        d_backlogged || !d_starved || (!d_ended && (runs_idle() || input_ends_after(d_held)));
    std::fill(ninput_items_required.begin(), ninput_items_required.end(),
              has_work ? 0 : d_held + 1);
    // The scheduler ends a block that asks for more of an input that has ended.
    for (size_t port = 0; port < d_gone.size() && d_outlasts && !d_ended; ++port) {
        if (port_ends_after(port, 0))
            ninput_items_required[port] = 0;
    }
}

const void* const* stage::input_pointers()
{
    for (size_t port = 0; port < d_input_pointers.size(); ++port)
        d_input_pointers[port] =
            d_gone[port] ? nullptr
                         : static_cast<const char*>((*d_inputs)[port]) + d_taken * d_input_size;
    return d_input_pointers.data();
}

void* stage::output_pointer(unsigned port, int items)
{
    outlet& out = d_outlets[port];
    if (out.end > 0 || items > d_room - out.produced) {
        d_backlogged = true;
        out.backlog.resize(std::max(out.backlog.size(), (out.end + items) * d_output_size));
        return out.backlog.data() + std::exchange(out.end, out.end + items) * d_output_size;
    }
    void* first = static_cast<char*>((*d_outputs)[port]) + out.produced * d_output_size;
    // The lines of many more ports would not stay in the first cache.
    if (d_outlets.size() <= 8)
        claim_ahead(first, items * d_output_size, (d_room - out.produced) * d_output_size);
    d_most_produced = std::max(d_most_produced, out.produced += items);
    return first;
}

void* const* stage::output_pointers(int items)
{
    for (unsigned port = 0; port < d_outlets.size(); ++port)
        d_output_pointers[port] = output_pointer(port, items);
    return d_output_pointers.data();
}

void stage::tag_next(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    for (unsigned port = 0; port < d_outlets.size(); ++port)
        tag_next(port, key, value);
}

void stage::tag_next(unsigned port, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    const outlet& out = d_outlets[port];
    add_item_tag(port, nitems_written(port) + out.produced + out.end - out.first, key, value);
}

void stage::send_backlog()
{
    if (!std::exchange(d_backlogged, false))
        return;
    for (size_t port = 0; port < d_outlets.size(); ++port) {
        outlet& out = d_outlets[port];
        const size_t items = std::min(out.end - out.first, size_t(d_room - out.produced));
        std::copy_n(out.backlog.data() + out.first * d_output_size, items * d_output_size,
                    static_cast<char*>((*d_outputs)[port]) + out.produced * d_output_size);
        d_most_produced = std::max(d_most_produced, out.produced += int(items));
        out.first += items;
        if (out.first == out.end)
            out.first = out.end = 0;
        d_backlogged = d_backlogged || out.end > 0;
    }
}

/// A step, or else the tag or the end that holds steps up.
bool stage::advance()
{
    const bool tag_ahead = d_next_tag < d_tags.size();
    d_run_end = tag_ahead ? int(d_tags[d_next_tag].offset - d_first_item) : d_offered;
    if (step())
        return true;
    if (tag_ahead) {
        on_tag(d_tags[d_next_tag++].value);
        return true;
    }
    if (d_ended)
        return false;
    if (!input_ends_after(d_taken)) {
        const bool idles = d_offered == d_held && d_most_produced == 0 && runs_idle();
        if (idles)
            on_idle();
        return idles && d_most_produced > 0;
    }
    d_ended = true;
    on_end();
    return true;
}

void stage::survey_inputs(const gr_vector_int& items)
{
    std::optional<unsigned> first;
    d_offered = 0;
    for (unsigned port = 0; port < items.size(); ++port) {
        d_gone[port] = d_outlasts && items[port] == 0 && port_ends_after(port, 0);
        if (d_gone[port])
            continue;
        d_offered = first ? std::min(d_offered, items[port]) : items[port];
        first = first.value_or(port);
    }
    d_tags.clear();
    if (d_offered == 0 || !first)
        return;
    d_ended = d_ended && d_offered == d_held;
    d_first_item = nitems_read(*first);
    if (!pmt::is_null(d_key))
        get_tags_in_window(d_tags, *first, 0, d_offered, d_key);
}

/// The scheduler ends a block without outputs as soon as its input is used up, with no further
/// call. So such a block holds its last item until on_end() has run.
void stage::release_inputs()
{
    d_held = d_outlets.empty() && !d_ended && d_taken > 0 ? 1 : 0;
    const int used = d_taken - d_held;
    const auto passed = [&](const tag_t& tag) { return tag.offset < d_first_item + used; };
    d_next_tag -= std::count_if(d_tags.begin(), d_tags.end(), passed);
    for (size_t port = 0; port < d_gone.size(); ++port)
        consume(int(port), d_gone[port] ? 0 : used);
}

int stage::general_work(int noutput_items, gr_vector_int& ninput_items,
                        gr_vector_const_void_star& input_items, gr_vector_void_star& output_items)
{
    d_inputs = &input_items;
    d_outputs = &output_items;
    d_room = noutput_items;
    d_taken = d_held;
    d_most_produced = 0;
    survey_inputs(ninput_items);

    // Tags on the first item that an earlier call has handled are still counted in d_next_tag.
    d_starved = false;
    send_backlog();
    while (!d_starved && !d_backlogged && (room() > 0 || d_outlets.empty())) {
        d_starved = !advance();
        send_backlog();
    }
    release_inputs();
    const auto in_step = [&](const outlet& out) { return out.produced == d_most_produced; };
    const bool together = std::all_of(d_outlets.begin(), d_outlets.end(), in_step);
    for (size_t port = 0; port < d_outlets.size(); ++port) {
        if (const int produced = std::exchange(d_outlets[port].produced, 0); !together)
            produce(int(port), produced);
    }
    return together ? d_most_produced : int(WORK_CALLED_PRODUCE);
}

} // namespace gr::diffmimo
