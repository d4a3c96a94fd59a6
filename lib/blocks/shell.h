// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/hier_block2.h>

namespace gr::diffmimo
{

/// A hierarchical block around one working block, whose ports it has.
///
/// With a message edge to itself, a hierarchical block is among its own used blocks, and GNU
/// Radio's versions of the methods below would call themselves without end.
template <class Worker>
class shell : virtual public gr::hier_block2
{
public:
    ~shell() override { d_worker->owner = nullptr; }

    void set_processor_affinity(const std::vector<int>& mask) override
    {
        d_worker->set_processor_affinity(mask);
    }
    void unset_processor_affinity() override { d_worker->unset_processor_affinity(); }
    std::vector<int> processor_affinity() override { return d_worker->processor_affinity(); }
    void set_log_level(const std::string& level) override { d_worker->set_log_level(level); }
    std::string log_level() override { return d_worker->log_level(); }

protected:
    /// The worker's constructor takes the `arguments`.
    template <class... Arguments>
    explicit shell(Arguments&&... arguments)
        : d_worker(gnuradio::make_block_sptr<owned>(name(), input_signature(), output_signature(),
                                                    std::forward<Arguments>(arguments)...))
    {
        d_worker->owner = this;
        for (int port = 0; port < d_worker->input_signature()->max_streams(); ++port)
            connect(self(), port, d_worker, port);
        for (int port = 0; port < d_worker->output_signature()->max_streams(); ++port)
            connect(d_worker, port, self(), port);

        // Message edges keep both of their ends alive. If one were self(), this block would never
        // be freed, and a script that builds many flowgraphs would run out of buffers.
        const basic_block_sptr unowned(basic_block_sptr(), static_cast<basic_block*>(this));
        const pmt::pmt_t inputs = d_worker->message_ports_in();
        for (size_t index = 0; index < pmt::length(inputs); ++index) {
            if (const auto port = pmt::vector_ref(inputs, index); port != pmt::intern("system")) {
                message_port_register_hier_in(port);
                msg_connect(unowned, port, d_worker, port);
            }
        }
        const pmt::pmt_t outputs = d_worker->message_ports_out();
        for (size_t index = 0; index < pmt::length(outputs); ++index) {
            const auto port = pmt::vector_ref(outputs, index);
            message_port_register_hier_out(port);
            msg_connect(d_worker, port, unowned, port);
        }
    }

    Worker& worker() const { return *d_worker; }

private:
    /// GNU Radio hands a buffer size down only along edges between inner blocks, and there are
    /// none. So the worker asks for it as the flowgraph is checked, before buffers are made.
    struct owned : Worker {
        template <class... Arguments>
        explicit owned(const std::string& name, const io_signature::sptr& inputs,
                       const io_signature::sptr& outputs, Arguments&&... arguments)
            : gr::block(name, inputs, outputs), Worker(std::forward<Arguments>(arguments)...)
        {
        }

        bool check_topology(int inputs, int outputs) override
        {
            for (int port = 0; port < outputs && owner != nullptr; ++port) {
                if (owner->min_output_buffer(port) > 0)
                    this->set_min_output_buffer(port, owner->min_output_buffer(port));
                if (owner->max_output_buffer(port) > 0)
                    this->set_max_output_buffer(port, owner->max_output_buffer(port));
            }
            return Worker::check_topology(inputs, outputs);
        }

        gr::hier_block2* owner = nullptr;
    };

    std::shared_ptr<owned> d_worker;
};

} // namespace gr::diffmimo
