// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

/// A slot with few carriers in use, made without an FFT.
namespace gr::diffmimo::kernels
{

constexpr int most_tones = 3;

/// out = the sum over k of carriers[k] times tone k, with each part held within [-1, 1]. A tone is
/// `length` samples, at least a tile, and then the same times j. `tones` may be null, for none.
///
/// `count` is at least 8. Returns false, and writes nothing, if too many carriers are not 0.
bool add_tones(const cfloat* carriers, int count, const cfloat* tones, int length, cfloat* out);

} // namespace gr::diffmimo::kernels
