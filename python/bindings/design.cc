// SPDX-License-Identifier: GPL-3.0-or-later
// For the commands info and design; the package does not export these.
#include "fields.h"

#include "analysis/design.h"

#include "text/saved_design.h"

#include <pybind11/complex.h>

#include <chrono>

namespace gr::diffmimo
{

namespace
{

/// Python hears of the best merit ten times a second, and returns whether to go on.
py::dict design_with_progress(const link_config& start, uint64_t seed, const py::function& go_on)
{
    using clock = std::chrono::steady_clock;
    auto due = clock::now();
    bool going = true;
    return as_dict(design(start, seed, [&](double merit) {
        if (going && clock::now() >= due) {
            going = go_on(merit).cast<bool>();
            due = clock::now() + std::chrono::milliseconds(100);
        }
        return going;
    }));
}

} // namespace

void bind_design(py::module_& module)
{
    module.attr("DESIGN_VERSION") = design_format_version;
    module.def("code_figures", code_figures);
    module.def("error_bounds", error_bounds);
    module.def("sent_values", sent_values);
    module.def("static_alphas", static_alphas);
    module.def("design", design_with_progress);
}

} // namespace gr::diffmimo
