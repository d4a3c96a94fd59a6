// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <new>
#include <vector>

namespace gr::diffmimo
{

using cfloat = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

/// Lanes in a tile: the floats of the widest vector that the kernels use.
constexpr int tile_lanes = 16;

constexpr int tiles_for(int lanes) { return (lanes + tile_lanes - 1) / tile_lanes; }

/// Allocates on cache-line boundaries, which suits every SIMD target and FFTW.
template <class T>
struct line_allocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{64};

    line_allocator() = default;
    template <class U>
    explicit line_allocator(const line_allocator<U>& /*other*/)
    {
    }
    T* allocate(size_t count)
    {
        return static_cast<T*>(::operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* items, size_t /*count*/) { ::operator delete(items, alignment); }
    bool operator==(const line_allocator& /*other*/) const { return true; }
    bool operator!=(const line_allocator& /*other*/) const { return false; }
};

template <class T>
using aligned_vector = std::vector<T, line_allocator<T>>;

/// The lanes that one of several threads works on, in whole tiles. By default, all.
struct lane_part {
    int first = 0;
    int last = 1 << 30;
    int index = 0; ///< which tile of a kernel's scratch is this part's

    int end(int lanes) const { return std::min(last, lanes); }
};

/// `count` real values for each lane (a carrier), stored as [tile][value][lane in tile], so that
/// all a kernel needs for 16 lanes is contiguous.
class planes
{
public:
    planes(int lanes, int count)
        : d_lanes(lanes), d_tiles(tiles_for(lanes)), d_count(count),
          d_data(size_t(d_tiles) * count * tile_lanes)
    {
    }

    /// Kernels stop at the vector that holds the last of these.
    int lanes() const { return d_lanes; }
    int tiles() const { return d_tiles; }
    int count() const { return d_count; }
    float* tile(int index) { return d_data.data() + offset(index); }
    const float* tile(int index) const { return d_data.data() + offset(index); }
    float& at(int plane, int lane) { return d_data[offset(plane, lane)]; }
    float at(int plane, int lane) const { return d_data[offset(plane, lane)]; }
    void fill(float value) { std::fill(d_data.begin(), d_data.end(), value); }

    size_t size() const { return d_data.size(); }

    /// Adds `weight` times planes of the same shape.
    void add(const planes& other, float weight)
    {
        for (size_t i = 0; i < d_data.size(); ++i)
            d_data[i] += weight * other.d_data[i];
    }

private:
    size_t offset(int tile) const { return size_t(tile) * d_count * tile_lanes; }
    size_t offset(int plane, int lane) const
    {
        const auto index = unsigned(lane);
        return offset(int(index / tile_lanes)) + size_t(plane) * tile_lanes + index % tile_lanes;
    }

    int d_lanes;
    int d_tiles;
    int d_count;
    aligned_vector<float> d_data;
};

/// A complex matrix for each lane, column by column, real plane before imaginary plane.
class lane_matrix : public planes
{
public:
    lane_matrix(int lanes, int rows, int columns)
        : planes(lanes, 2 * rows * columns), d_rows(rows), d_columns(columns)
    {
    }

    int rows() const { return d_rows; }
    int columns() const { return d_columns; }
    int real_plane(int row, int column) const { return 2 * (column * d_rows + row); }

    cfloat get(int lane, int row, int column) const
    {
        const int plane = real_plane(row, column);
        return {at(plane, lane), at(plane + 1, lane)};
    }
    void set(int lane, int row, int column, cfloat value)
    {
        float* real = &at(real_plane(row, column), lane);
        real[0] = value.real();
        real[tile_lanes] = value.imag();
    }

    /// Multiplies every entry of every lane.
    void turn(cfloat factor)
    {
        for (float* real = tile(0); real < tile(0) + size(); real += 2 * tile_lanes) {
            for (int lane = 0; lane < tile_lanes; ++lane) {
                const cfloat value = cfloat(real[lane], real[lane + tile_lanes]) * factor;
                real[lane] = value.real();
                real[lane + tile_lanes] = value.imag();
            }
        }
    }

private:
    int d_rows;
    int d_columns;
};

/// One value for each lane, padded to whole tiles.
template <class T>
aligned_vector<T> lane_values(int lanes, T value = T())
{
    return aligned_vector<T>(size_t(tiles_for(lanes)) * tile_lanes, value);
}

} // namespace gr::diffmimo
