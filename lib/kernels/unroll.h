// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// GCC must be told to unroll the loops whose arrays are to stay in registers. Clang decides for
/// itself; told to, it takes minutes under the sanitizers.
#ifdef __clang__
#define DIFFMIMO_UNROLL(count)
#else
#define DIFFMIMO_PRAGMA(text) _Pragma(#text)
#define DIFFMIMO_UNROLL(count) DIFFMIMO_PRAGMA(GCC unroll count)
#endif
