// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp/sample_clock.h"
#include "usrp/signal_path.h"

#include <sys/un.h>

namespace gr::diffmimo::usrp
{

/// A Unix socket that carries emissions both ways between the virtual USRPs of two processes.
///
/// Whichever holds the lock on PATH.lock listens at PATH, and the other connects. Either may leave
/// and be replaced. No call waits.
class air_socket
{
public:
    /// Refuses a path that cannot be a socket, or that holds something else.
    explicit air_socket(std::string path);
    ~air_socket();
    air_socket(const air_socket&) = delete;
    air_socket& operator=(const air_socket&) = delete;

    bool connected() const { return d_peer >= 0; }

    /// Without a peer it is lost. One that does not fit yet is kept, in place of an earlier one.
    void write(const emission& sent);

    /// Tries again to send what was kept. False while some is left.
    bool flush();

    std::optional<emission> read();

private:
    void find_peer();
    bool take_lock();
    void listen();
    void hang_up();

    std::string d_path;
    std::string d_lock_path;
    sockaddr_un d_address{};
    int d_lock = -1;
    int d_listener = -1;
    int d_peer = -1;
    wall_clock::time_point d_looked;
    std::string d_unsent;
    std::string d_message;
};

} // namespace gr::diffmimo::usrp
