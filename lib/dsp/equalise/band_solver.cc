// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/band_solver.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/equalise/band_solver.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

class BandSolver
{
public:
    BandSolver(BandProblems& problems, int first_problem)
        : d_problems(problems),
          d_first(first_problem),
          d_size(problems.unknowns),
          d_width(std::min((problems.cyclic ? 2 : 1) * (problems.taps - 1), d_size - 1)),
          d_noise(load(&problems.noise[first_problem]))
    {
        // Empty columns after the last spare the loops their edge cases; one more is scratch.
        const std::size_t floats = (d_size + d_width + 1) * column_floats();
        problems.scratch.assign(floats + max_float_lanes, 0.0F);
        const auto address = reinterpret_cast<std::uintptr_t>(problems.scratch.data());
        d_band = problems.scratch.data() + (0 - address / sizeof(float)) % max_float_lanes;
    }

    void solve()
    {
        split_planes();
        form_normal_equations();
        for (int j = 0; j < d_size; ++j) {
            eliminate(j);
        }
        for (int j = d_size - 1; j >= d_problems.first_wanted; --j) {
            substitute(j);
        }
        for (int unknown = d_problems.first_wanted; unknown < d_size; ++unknown) {
            const float* solved = column(place(unknown));
            const int at = unknown * BandProblems::count + d_first;
            store(load_split(solved + right_side()), &d_problems.estimates[at]);
            store(load(solved) * d_noise, &d_problems.errors[at]);
        }
    }

private:
    static constexpr std::ptrdiff_t entry = std::ptrdiff_t{2} * lanes;

    // Column j holds the entries (j, j) to (j + width, j), then the right-hand side.
    std::ptrdiff_t right_side() const { return (d_width + 1) * entry; }
    std::ptrdiff_t column_floats() const { return right_side() + entry; }
    float* column(int j) const { return d_band + j * column_floats(); }

    // Folding the order to 0, N-1, 1, N-2, ... turns a cyclic band into a plain one twice as wide.
    int place(int unknown) const
    {
        if (!d_problems.cyclic) {
            return unknown;
        }
        return 2 * unknown < d_size ? 2 * unknown : 2 * (d_size - unknown) - 1;
    }

    void split_planes()
    {
        const std::size_t end =
            std::size_t{BandProblems::count} * (d_problems.taps + 1) * d_problems.rows();
        for (std::size_t at = d_first; at < end; at += BandProblems::count) {
            store_split(load(&d_problems.planes[at]), as_floats(&d_problems.planes[at]));
        }
    }

    static void accumulate(Complexes value, float* to)
    {
        store_split(add(load_split(to), value), to);
    }

    void form_normal_equations()
    {
        constexpr std::ptrdiff_t row = std::ptrdiff_t{2} * BandProblems::count;
        const std::ptrdiff_t plane = row * d_problems.rows();
        const int taps = d_problems.taps;
        for (int unknown = 0; unknown < d_size; ++unknown) {
            const float* rows = as_floats(&d_problems.planes[d_first]) + unknown * row;
            const int i = place(unknown);
            Floats diagonal = d_noise;
            Complexes matched = splat(Sample());
            for (int l = 0; l < taps; ++l) {
                const Complexes tap = load_split(rows + l * (plane + row));
                diagonal = diagonal + power(tap);
                matched =
                    add_conjugate_product(matched, tap, load_split(rows + taps * plane + l * row));
            }
            store(diagonal, column(i));
            store_split(matched, column(i) + right_side());

            const int reach = d_problems.cyclic ? taps - 1 : std::min(taps - 1, unknown);
            for (int back = 1; back <= reach; ++back) {
                Complexes sum = splat(Sample());
                const float* tap = rows;
                for (int l = 0; l + back < taps; ++l, tap += plane + row) {
                    sum =
                        add_conjugate_product(sum, load_split(tap), load_split(tap + back * plane));
                }
                const int j = place(unknown >= back ? unknown - back : unknown - back + d_size);
                if (i > j) {
                    accumulate(sum, column(j) + (i - j) * entry);
                } else {
                    accumulate(conjugate(sum), column(i) + (j - i) * entry);
                }
            }
        }
    }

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

    BandProblems& d_problems;
    int d_first;
    int d_size;
    int d_width;
    float* d_band;
    Floats d_noise;
};

void solve_kernel(BandProblems& problems)
{
    for (int first = 0; first < BandProblems::count; first += lanes) {
        BandSolver(problems, first).solve();
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(solve_kernel);

void solve_band_problems(BandProblems& problems)
{
    problems.estimates.resize(std::size_t{BandProblems::count} * problems.unknowns);
    problems.errors.resize(problems.estimates.size());
    HWY_DYNAMIC_DISPATCH(solve_kernel)(problems);
}

} // namespace gr::ngma
#endif
