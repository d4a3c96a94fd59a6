// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/descriptor.h"

#include <boost/thread/thread.hpp>

#include <poll.h>
#include <unistd.h>

#include <climits>
#include <system_error>

namespace gr::diffmimo
{

descriptor::descriptor(int number, std::string ahead)
    : d_number(number), d_ahead(std::move(ahead)),
      d_most_written(lseek(number, 0, SEEK_CUR) < 0 ? PIPE_BUF : SIZE_MAX)
{
}

void descriptor::wait_for(short event) const
{
    constexpr int patience_ms = 50;
    pollfd request{d_number, event, 0};
    while (poll(&request, 1, patience_ms) <= 0)
        boost::this_thread::interruption_point();
}

/// Whether a system call went through. One that may be tried again is no failure.
bool descriptor::check(long result)
{
    const int cause = errno;
    if (result < 0 && cause != EINTR && cause != EAGAIN) {
        d_failed = true;
        d_error.update([&](std::string& text) { text = std::generic_category().message(cause); });
    }
    return result >= 0;
}

size_t descriptor::read_some(void* bytes, size_t count)
{
    if (!d_ahead.empty()) {
        const size_t done = d_ahead.copy(static_cast<char*>(bytes), count);
        d_ahead.erase(0, done);
        return done;
    }
    while (!d_failed) {
        wait_for(POLLIN);
        const ssize_t done = ::read(d_number, bytes, count);
        if (check(done))
            return size_t(done);
    }
    return 0;
}

size_t descriptor::read(void* bytes, size_t count)
{
    size_t total = 0;
    for (size_t done = 1; total < count && done > 0; total += done)
        done = read_some(static_cast<char*>(bytes) + total, count - total);
    return total;
}

bool descriptor::write(const void* bytes, size_t count)
{
    for (size_t total = 0; total < count && !d_failed;) {
        wait_for(POLLOUT);
        const ssize_t done = ::write(d_number, static_cast<const char*>(bytes) + total,
                                     std::min(count - total, d_most_written));
        if (check(done))
            total += size_t(done);
    }
    return !d_failed;
}

bool descriptor::seek(uint64_t offset)
{
    return !d_failed && check(lseek(d_number, off_t(offset), SEEK_SET));
}

} // namespace gr::diffmimo
