// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    // The blocks' base classes must be known first.
    pybind11::module_::import("gnuradio.gr");
    // A refusal may quote a path that is not UTF-8.
    pybind11::register_local_exception_translator([](std::exception_ptr failure) {
        try {
            std::rethrow_exception(std::move(failure));
        } catch (const std::invalid_argument& refusal) {
            const auto text =
                pybind11::bytes(refusal.what()).attr("decode")("utf-8", "backslashreplace");
            PyErr_SetObject(PyExc_ValueError, pybind11::object(text).ptr());
        }
    });
    module.attr("__version__") = DIFFMIMO_VERSION;
    gr::diffmimo::bind_config(module);
    gr::diffmimo::bind_design(module);
    gr::diffmimo::bind_blocks(module);
    gr::diffmimo::bind_files(module);
    gr::diffmimo::bind_radio(module);
    gr::diffmimo::bind_simulator(module);
}
