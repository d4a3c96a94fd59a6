// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::diffmimo
{

namespace py = pybind11;
using namespace py::literals;

void bind_config(py::module_& module);
void bind_design(py::module_& module);
void bind_blocks(py::module_& module);
void bind_arrays(py::module_& module);
void bind_simulator(py::module_& module);
void bind_files(py::module_& module);
void bind_radio(py::module_& module);
void bind_two_way(py::module_& module);

} // namespace gr::diffmimo
