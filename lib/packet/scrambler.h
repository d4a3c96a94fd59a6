// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

/// The sequence b[n] = b[n - 14] xor b[n - 15], which repeats every 32767 bits.
namespace gr::diffmimo
{

bool scrambler_bit(int index);

/// XORs the bytes with the sequence, from a place that depends on the packet's number, so that a
/// repeated payload never repeats its waveform. Doing it twice restores them.
void scramble(uint8_t* bytes, size_t count, int sequence);

} // namespace gr::diffmimo
