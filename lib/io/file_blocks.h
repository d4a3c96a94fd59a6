// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/diffmimo/api.h>

#include <map>
#include <optional>

/// The ends of the command line's flowgraphs. They are not installed, and not part of the API.
/// Each works on a file descriptor that the caller opens and closes.
namespace gr::diffmimo
{

struct transfer_status {
    uint64_t bytes = 0; ///< of the file, read or written so far
    std::string error;  ///< the system's message if that failed
};

/// A block at one end of a transfer. After a failure it ends the flowgraph.
class DIFFMIMO_API file_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<file_block>;
    virtual transfer_status status() const = 0;
};

/// Cuts a file into pieces and gives them out as a length-tagged byte stream.
DIFFMIMO_API file_block::sptr make_file_sender(int file, std::optional<uint64_t> file_bytes,
                                               int piece_bytes, uint32_t transfer,
                                               const std::string& length_tag);

/// Pairs of a sample's number and of how much comes before it, in order.
using sample_breaks = std::vector<std::pair<uint64_t, uint64_t>>;

/// A file of samples, with its channels interleaved sample by sample.
struct recording_file {
    int file;
    std::string datatype; ///< one of SigMF's complex types, or ci24_le
    int channels;

    sample_breaks headers; ///< bytes to skip in reading, before a sample of the file
    sample_breaks holes;   ///< zeros to put before a sample of the file, for samples that it lacks
    std::string ahead;     ///< its first bytes, if they have been taken from a pipe already
};

/// Of one sample of one channel. Refuses a type that recordings cannot have.
DIFFMIMO_API size_t sample_bytes(const std::string& datatype);

/// There is a port for each channel of each file in turn. Reading ends with the shortest file.
/// `gaps` are the samples lost before a sample of the output. They are tagged as a USRP tags them.
DIFFMIMO_API file_block::sptr make_recording_source(const std::vector<recording_file>& files,
                                                    std::optional<uint64_t> most_samples,
                                                    const sample_breaks& gaps);
DIFFMIMO_API file_block::sptr make_recording_sink(const std::vector<recording_file>& files);

/// From each of these samples on, how far the signal lies above the centre, in cycles a sample.
using centre_offsets = std::map<uint64_t, double>;

/// Follows a recording source. It shifts each antenna's signal to the centre, and gives out a
/// sample for every `step` that it takes, with no delay. `bandwidth` is the signal's, over the new
/// rate.
DIFFMIMO_API std::shared_ptr<gr::block> make_retuner(const std::vector<centre_offsets>& offsets,
                                                     double step, double bandwidth);

struct rebuilt_file {
    uint64_t pieces = 0;
    uint64_t other_packets = 0; ///< that are not pieces of this file, or came too late for a pipe
    std::optional<uint32_t> transfer;
    std::optional<uint64_t> file_bytes;
    std::vector<std::pair<uint64_t, uint64_t>> received; ///< byte ranges [from, to), in order
};

/// Rebuilds the first file that it hears of, with zeros where pieces are missing.
class DIFFMIMO_API file_receiver : public file_block
{
public:
    using sptr = std::shared_ptr<file_receiver>;

    /// If pieces are `repeated`, one that would leave a hole in a pipe is passed over.
    static sptr make(int file, bool seekable, const std::string& length_tag, bool repeated = false);

    /// Whether all of the file has come. Any thread may ask.
    virtual bool whole() const = 0;

    /// Call once the flowgraph has ended. `fill` adds zeros up to the file's length.
    virtual rebuilt_file finish(bool fill) = 0;
};

} // namespace gr::diffmimo
