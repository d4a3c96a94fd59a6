// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    // The blocks' base classes must be known first.
    pybind11::module_::import("gnuradio.gr");
    module.attr("__version__") = DIFFMIMO_VERSION;
    gr::diffmimo::bind_config(module);
    gr::diffmimo::bind_design(module);
    gr::diffmimo::bind_blocks(module);
    gr::diffmimo::bind_arrays(module);
    gr::diffmimo::bind_files(module);
    gr::diffmimo::bind_radio(module);
    gr::diffmimo::bind_two_way(module);
    gr::diffmimo::bind_simulator(module);
}
