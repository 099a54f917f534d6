// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this once per instruction set.
#if defined(NGMA_BAND_MATRIX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NGMA_BAND_MATRIX_INL_H
#undef NGMA_BAND_MATRIX_INL_H
#else
#define NGMA_BAND_MATRIX_INL_H
#endif

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

//! A Hermitian band matrix with noise on its diagonal, and a right-hand side: one in each lane.
class BandMatrix
{
protected:
    static constexpr std::ptrdiff_t entry = std::ptrdiff_t{2} * lanes;

    //! All zeros, and held in `scratch`.
    BandMatrix(int size, int width, Floats noise, std::vector<float>& scratch)
        : d_size(size), d_width(std::min(width, size - 1)), d_noise(noise)
    {
        // Empty columns after the last spare the loops their edge cases; one more is scratch.
        const std::size_t floats = (d_size + d_width + 1) * column_floats();
        scratch.assign(floats + max_float_lanes, 0.0F);
        const auto address = reinterpret_cast<std::uintptr_t>(scratch.data());
        d_band = scratch.data() + (0 - address / sizeof(float)) % max_float_lanes;
    }

    //! Column j holds the entries (j, j) to (j + width, j), then the right-hand side.
    float* column(int j) const { return d_band + j * column_floats(); }
    std::ptrdiff_t right_side() const { return (d_width + 1) * entry; }

    static void accumulate(Complexes value, float* to)
    {
        store_split(add(load_split(to), value), to);
    }

    //! From this column on, leaves the band of the inverse and the solution in their place.
    void invert_from(int first)
    {
        for (int j = 0; j < d_size; ++j) {
            eliminate(j);
        }
        for (int j = d_size - 1; j >= first; --j) {
            substitute(j);
        }
    }

    int d_size;
    int d_width;
    Floats d_noise;

private:
    std::ptrdiff_t column_floats() const { return right_side() + entry; }

    // Leaves 1 / D, the column of L and the forward-substituted right side.
    void eliminate(int j)
    {
        float* pivot = column(j);
        const std::ptrdiff_t end = right_side();
        const std::ptrdiff_t stride = column_floats();
        // No pivot can be below the noise, except by rounding.
        const Floats inverse = splat(1.0F) / hn::Max(load(pivot), d_noise);
        const Complexes known = load_split(pivot + end);
        store(inverse, pivot);
        float* later = pivot + stride;
        for (std::ptrdiff_t a = entry; a < end; a += entry, later += stride) {
            const Complexes factor = scale(load_split(pivot + a), inverse);
            for (std::ptrdiff_t b = a; b < end; b += entry) {
                store_split(subtract_conjugate_product(load_split(later + b - a), factor,
                                                       load_split(pivot + b)),
                            later + b - a);
            }
            store_split(subtract_product(load_split(later + end), factor, known), later + end);
            store_split(factor, pivot + a);
        }
    }

    // Replaces the column by that of the inverse, and the right side by the solution.
    void substitute(int j)
    {
        float* own = column(j);
        float* inverse = column(d_size + d_width);
        const std::ptrdiff_t end = right_side();
        const std::ptrdiff_t stride = column_floats();
        Floats diagonal = load(own);
        Complexes solution = scale(load_split(own + end), diagonal);
        for (std::ptrdiff_t a = entry; a < end; a += entry) {
            store_split(splat(Sample()), inverse + a);
        }
        const float* later = own + stride;
        for (std::ptrdiff_t b = entry; b < end; b += entry, later += stride) {
            const Complexes factor = load_split(own + b);
            Complexes sum = add(load_split(inverse + b), scale(factor, hn::Neg(load(later))));
            for (std::ptrdiff_t a = b + entry; a < end; a += entry) {
                const Complexes known = load_split(later + a - b);
                store_split(subtract_product(load_split(inverse + a), known, factor), inverse + a);
                sum = subtract_conjugate_product(sum, known, load_split(own + a));
            }
            diagonal = diagonal - hn::MulAdd(factor.re, sum.re, factor.im * sum.im);
            solution = subtract_conjugate_product(solution, factor, load_split(later + end));
            store_split(sum, own + b);
        }
        store(diagonal, own);
        store_split(solution, own + end);
    }

    float* d_band;
};

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
