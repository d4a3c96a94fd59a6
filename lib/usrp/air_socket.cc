// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp/air_socket.h"

#include "usrp/air_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <sstream>

namespace gr::diffmimo::usrp
{

namespace
{

constexpr int socket_flags = SOCK_NONBLOCK | SOCK_CLOEXEC;
constexpr double peer_search_s = 0.02;

/// An emission's samples, and more than enough for its record.
constexpr size_t longest_message = sizeof(cfloat) * max_channels * air_channel::most_samples + 256;

void close_if_open(int& descriptor)
{
    if (descriptor >= 0)
        ::close(std::exchange(descriptor, -1));
}

bool holds_other_than_socket(const std::string& path)
{
    struct stat status = {};
    return ::lstat(path.c_str(), &status) == 0 && !S_ISSOCK(status.st_mode);
}

} // namespace

air_socket::air_socket(std::string path)
    : d_path(std::move(path)), d_lock_path(d_path + ".lock"), d_message(longest_message, '\0')
{
    if (d_path.size() >= sizeof(d_address.sun_path))
        refuse("peer: a socket's path may have ", sizeof(d_address.sun_path) - 1, " bytes, and '",
               d_path, "' has ", d_path.size());
    if (holds_other_than_socket(d_path))
        refuse("peer: '", d_path, "' exists and is not a socket; choose another name");
    d_address.sun_family = AF_UNIX;
    d_path.copy(d_address.sun_path, d_path.size());
    if (take_lock()) {
        listen();
        if (d_listener < 0)
            refuse("peer: cannot make a socket at '", d_path, "': ", std::strerror(errno));
    } else if (errno != EWOULDBLOCK) {
        refuse("peer: cannot write '", d_lock_path, "': ", std::strerror(errno));
    }
}

air_socket::~air_socket()
{
    if (d_listener >= 0) {
        ::unlink(d_path.c_str());
        std::error_code ignored;
        if (std::filesystem::is_empty(d_lock_path, ignored))
            ::unlink(d_lock_path.c_str());
    }
    for (int* descriptor : {&d_peer, &d_listener, &d_lock})
        close_if_open(*descriptor);
}

bool air_socket::take_lock()
{
    d_lock = ::open(d_lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (d_lock < 0)
        return false;
    // The last holder may have removed the file since it was opened here.
    struct stat status = {};
    if (::flock(d_lock, LOCK_EX | LOCK_NB) == 0 && ::fstat(d_lock, &status) == 0 &&
        status.st_nlink > 0)
        return true;
    close_if_open(d_lock);
    errno = EWOULDBLOCK;
    return false;
}

/// A socket that is there already was left by a process that was killed.
void air_socket::listen()
{
    if (!holds_other_than_socket(d_path))
        ::unlink(d_path.c_str());
    d_listener = ::socket(AF_UNIX, SOCK_SEQPACKET | socket_flags, 0);
    if (::bind(d_listener, reinterpret_cast<const sockaddr*>(&d_address), sizeof(d_address)) != 0 ||
        ::listen(d_listener, 1) != 0) {
        const int cause = errno;
        close_if_open(d_listener);
        close_if_open(d_lock);
        errno = cause;
    }
}

void air_socket::find_peer()
{
    if (connected() || seconds_since(d_looked) < peer_search_s)
        return;
    d_looked = wall_clock::now();
    if (d_listener < 0 && take_lock())
        listen();
    if (d_listener >= 0) {
        d_peer = ::accept4(d_listener, nullptr, nullptr, socket_flags);
    } else {
        d_peer = ::socket(AF_UNIX, SOCK_SEQPACKET | socket_flags, 0);
        if (::connect(d_peer, reinterpret_cast<const sockaddr*>(&d_address), sizeof(d_address)) !=
            0)
            close_if_open(d_peer);
    }
    // The kernel lowers this to its own limit.
    constexpr int buffer_bytes = 1 << 20;
    if (connected())
        ::setsockopt(d_peer, SOL_SOCKET, SO_SNDBUF, &buffer_bytes, sizeof(buffer_bytes));
}

void air_socket::hang_up()
{
    close_if_open(d_peer);
    d_unsent.clear();
}

void air_socket::write(const emission& sent)
{
    if (!connected())
        return;
    std::ostringstream message;
    write_emission(message, sent);
    d_unsent = message.str();
    flush();
}

bool air_socket::flush()
{
    if (d_unsent.empty())
        return true;
    if (::send(d_peer, d_unsent.data(), d_unsent.size(), MSG_NOSIGNAL) >= 0)
        d_unsent.clear();
    else if (errno != EAGAIN && errno != EINTR)
        hang_up();
    return d_unsent.empty();
}

std::optional<emission> air_socket::read()
{
    find_peer();
    if (!connected())
        return std::nullopt;
    const ssize_t length = ::recv(d_peer, d_message.data(), d_message.size(), 0);
    if (length < 0 && (errno == EAGAIN || errno == EINTR))
        return std::nullopt;
    std::istringstream message(d_message.substr(0, size_t(std::max<ssize_t>(length, 0))));
    std::optional<emission> heard = read_emission(message);
    if (!heard)
        hang_up();
    return heard;
}

} // namespace gr::diffmimo::usrp
