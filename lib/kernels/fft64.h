// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/planes.h"

namespace gr::diffmimo::kernels
{

/// An unscaled FFT of 64 points. Returns false, with nothing done, on a target without vectors.
bool fft64(const cfloat* in, bool inverse, cfloat* out);

} // namespace gr::diffmimo::kernels
