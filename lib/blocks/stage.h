// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::diffmimo
{

/// A block that works in steps of whatever size suits it.
///
/// What a step emits goes straight to the output buffers while it fits, and waits in a backlog
/// when it does not. So no step needs buffers of any particular size, and nothing is left behind
/// when the input ends. All inputs move together.
class stage : virtual public gr::block
{
public:
    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    /// Tags named `key` on the first input go to on_tag().
    explicit stage(pmt::pmt_t key = pmt::PMT_NIL);

    /// Does some work. Returns false if none can be done without more input.
    virtual bool step() = 0;

    /// The next input item bears the tag.
    virtual void on_tag(const pmt::pmt_t& /*value*/) {}

    /// The last input item has been taken. Steps go on until they find no work.
    virtual void on_end() {}

    /// Whether on_idle() has something to do when no input waits. If it emits nothing, the
    /// scheduler has a turn before the next call.
    virtual bool runs_idle() { return false; }
    virtual void on_idle() {}

    /// How many blocks post to this one. GNU Radio would end it with the first of them.
    virtual int publishers() const { return 1; }

    /// Goes on until all inputs have ended. One that has is null in input(), and tags are read from
    /// the first that has not.
    void outlast_inputs() { d_outlasts = true; }

    /// Whether an input's writer has finished, and left no more than `items` to read.
    bool input_ends_after(int items) const;

    /// Input items that wait before the next tag.
    int available() const { return d_run_end - d_taken; }

    /// Points at the next item of each input.
    template <class T>
    const T* const* input()
    {
        return reinterpret_cast<const T* const*>(input_pointers());
    }
    void take(int items) { d_taken += items; }

    /// The next input item's index in its stream.
    uint64_t position() const { return d_first_item + d_taken; }

    /// Room for this many items on each output, valid until the next call.
    template <class T>
    T* const* emit(int items)
    {
        return reinterpret_cast<T* const*>(output_pointers(items));
    }

    /// The same on one output alone.
    template <class T>
    T* emit_on(unsigned port, int items)
    {
        return static_cast<T*>(output_pointer(port, items));
    }

    /// Items that can be emitted without a copy through the backlog; at least 1 in a step.
    int room() const { return d_room - d_most_produced; }

    /// Tags the next item to be emitted, on every output or on one.
    void tag_next(const pmt::pmt_t& key, const pmt::pmt_t& value);
    void tag_next(unsigned port, const pmt::pmt_t& key, const pmt::pmt_t& value);

private:
    struct outlet {
        int produced = 0;
        std::vector<char> backlog;
        size_t first = 0; ///< the backlog's items that wait are [first, end)
        size_t end = 0;
    };

    void on_publisher_done(const pmt::pmt_t& message);
    const void* const* input_pointers();
    void* output_pointer(unsigned port, int items);
    void* const* output_pointers(int items);
    bool port_ends_after(size_t port, int items) const;
    void survey_inputs(const gr_vector_int& items);
    void send_backlog();
    void release_inputs();
    bool advance();

    pmt::pmt_t d_key;
    int d_publishers_done = 0;

    std::vector<tag_t> d_tags;
    size_t d_next_tag = 0;
    uint64_t d_first_item = 0;
    const gr_vector_const_void_star* d_inputs = nullptr;
    gr_vector_const_void_star d_input_pointers;
    size_t d_input_size = 0;
    int d_offered = 0;
    int d_run_end = 0;
    int d_taken = 0;
    int d_held = 0; ///< input items that have been taken, but not consumed
    std::vector<bool> d_gone;
    bool d_outlasts = false;
    bool d_ended = false;
    bool d_starved = true;

    const gr_vector_void_star* d_outputs = nullptr;
    gr_vector_void_star d_output_pointers;
    size_t d_output_size = 0;
    int d_room = 0;
    int d_most_produced = 0;
    std::vector<outlet> d_outlets;
    bool d_backlogged = false;
};

/// With the default buffers, the scheduler would cost more than the signal processing.
void enlarge_output_buffers(gr::block& block);

/// `count` ports of `values` values of type T each.
template <class T>
io_signature::sptr ports(int count, int values = 1)
{
    return io_signature::make(count, count, count == 0 ? 0 : int(sizeof(T)) * values);
}

} // namespace gr::diffmimo
