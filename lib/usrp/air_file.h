// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp/signal_path.h"

#include <fstream>

/// A file of emissions, which carries the air from a virtual USRP in one process to one in another.
namespace gr::diffmimo::usrp
{

/// One record of such a file. read_emission() gives nothing unless a whole one follows.
void write_emission(std::ostream& out, const emission& sent);
std::optional<emission> read_emission(std::istream& in);

class air_writer
{
public:
    /// Appends. Refuses a file that holds anything but emissions.
    explicit air_writer(const std::string& path);

    void write(const emission& sent);

private:
    std::string d_path;
    std::ofstream d_file;
};

class air_reader
{
public:
    /// The file need not exist yet. Refuses one that holds anything but emissions.
    explicit air_reader(std::string path);

    /// Nothing until the next emission has been written whole.
    std::optional<emission> read();

private:
    std::string d_path;
    std::ifstream d_file;
    std::streamoff d_offset = 0;
};

} // namespace gr::diffmimo::usrp
