// SPDX-License-Identifier: GPL-3.0-or-later
// For the command line only; the package does not export these.
#include "bindings.h"

#include "io/file_blocks.h"
#include "packet/header.h"
#include "pieces/file_piece.h"

namespace gr::diffmimo
{

void bind_files(py::module_& module)
{
    module.attr("MAX_PAYLOAD_BYTES") = max_payload_bytes;
    module.attr("PIECE_HEADER_BYTES") = file_piece::header_bytes;

    py::class_<file_block, gr::block, gr::basic_block, file_block::sptr>(module, "file_block")
        .def_property_readonly("bytes_done",
                               [](const file_block& self) { return self.status().bytes; })
        .def_property_readonly("error", [](const file_block& self) { return self.status().error; });
    module.def("file_sender", make_file_sender, "file"_a, "file_bytes"_a, "piece_bytes"_a,
               "transfer"_a, "length_tag"_a);

    py::class_<recording_file>(module, "recording_file")
        .def(py::init<int, std::string, int, sample_breaks, sample_breaks, std::string>(), "file"_a,
             "datatype"_a, "channels"_a, "headers"_a, "holes"_a = sample_breaks(), "ahead"_a = "");
    module.def("sample_bytes", sample_bytes, "datatype"_a);
    module.def("recording_source", make_recording_source, "files"_a, "most_samples"_a,
               "gaps"_a = sample_breaks());
    module.def("retuner", make_retuner, "offsets"_a, "step"_a, "bandwidth"_a);
    module.def("recording_sink", make_recording_sink, "files"_a);

    py::class_<rebuilt_file>(module, "rebuilt_file")
        .def_readonly("pieces", &rebuilt_file::pieces)
        .def_readonly("other_packets", &rebuilt_file::other_packets)
        .def_readonly("transfer", &rebuilt_file::transfer)
        .def_readonly("file_bytes", &rebuilt_file::file_bytes)
        .def_readonly("received", &rebuilt_file::received);
    py::class_<file_receiver, file_block, file_receiver::sptr>(module, "file_receiver")
        .def(py::init(&file_receiver::make), "file"_a, "seekable"_a, "length_tag"_a,
             "repeated"_a = false)
        .def_property_readonly("whole", &file_receiver::whole)
        .def("finish", &file_receiver::finish);
}

} // namespace gr::diffmimo
