// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/air_file.h"

#include <uhd/utils/log.hpp>

#include <cstring>

namespace gr::diffmimo::usrp
{

namespace
{

/// Comes before the samples of each emission, in the host's byte order.
struct record {
    static constexpr std::array<char, 8> version_1{'d', 'm', 'a', 'i', 'r', '0', '0', '1'};

    std::array<char, 8> mark = version_1;
    double freq = 0;
    double rate = 0;
    uint32_t silence = 0;
    uint32_t count = 0;
    uint32_t channels = 0;
    uint16_t begins_burst = 0;
    uint16_t ends_burst = 0;

    bool read(std::istream& file)
    {
        return bool(file.read(reinterpret_cast<char*>(this), sizeof(record)));
    }

    bool valid() const
    {
        return mark == version_1 && channels <= max_channels && count <= air_channel::most_samples;
    }
};

/// A longer pause is cut to this, so that a listener does not sit through it again.
constexpr double longest_silence_s = 0.05;

void require_emissions(const std::string& key, const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    record first;
    if (file && file.peek() != EOF && !(first.read(file) && first.valid()))
        refuse(key, ": '", path,
               "' was not written by this version of the virtual USRP; choose "
               "another name");
}

} // namespace

void write_emission(std::ostream& out, const emission& sent)
{
    const record head{record::version_1,
                      sent.freq,
                      sent.rate,
                      uint32_t(std::min(double(sent.silence), longest_silence_s * sent.rate)),
                      uint32_t(length_of(sent.samples)),
                      uint32_t(sent.samples.size()),
                      uint16_t(sent.begins_burst),
                      uint16_t(sent.ends_burst)};
    out.write(reinterpret_cast<const char*>(&head), sizeof(head));
    for (const auto& plane : sent.samples)
        out.write(reinterpret_cast<const char*>(plane.data()),
                  std::streamsize(plane.size() * sizeof(cfloat)));
}

std::optional<emission> read_emission(std::istream& in)
{
    record head;
    if (!head.read(in) || !head.valid())
        return std::nullopt;
    emission sent{planes(head.channels, std::vector<cfloat>(head.count)),
                  head.freq,
                  head.rate,
                  head.silence,
                  head.begins_burst != 0,
                  head.ends_burst != 0};
    for (auto& plane : sent.samples) {
        if (!in.read(reinterpret_cast<char*>(plane.data()),
                     std::streamsize(plane.size() * sizeof(cfloat))))
            return std::nullopt;
    }
    return sent;
}

air_writer::air_writer(const std::string& path) : d_path(path)
{
    require_emissions("send_to", path);
    d_file.open(path, std::ios::binary | std::ios::app);
    if (!d_file)
        refuse("send_to: cannot write '", path, "': ", std::strerror(errno));
}

void air_writer::write(const emission& sent)
{
    if (!d_file)
        return;
    write_emission(d_file, sent);
    if (!d_file.flush()) {
        UHD_LOG_ERROR("VIRTUAL", "cannot write '" << d_path << "': " << std::strerror(errno));
    }
}

air_reader::air_reader(std::string path) : d_path(std::move(path))
{
    require_emissions("listen_to", d_path);
}

std::optional<emission> air_reader::read()
{
    if (!d_file.is_open())
        d_file.open(d_path, std::ios::binary);
    d_file.clear();
    std::optional<emission> sent = read_emission(d_file.seekg(d_offset));
    if (sent)
        d_offset = d_file.tellg();
    return sent;
}

} // namespace gr::diffmimo::usrp
