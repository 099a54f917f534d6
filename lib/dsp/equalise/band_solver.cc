// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/band_solver.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/equalise/band_solver.cc"
#include <hwy/foreach_target.h>

#include "dsp/equalise/band_matrix-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

class BandSolver : BandMatrix
{
public:
    BandSolver(BandProblems& problems, int first_problem)
        : BandMatrix(problems.unknowns, (problems.cyclic ? 2 : 1) * (problems.taps - 1),
                     load(&problems.noise[first_problem]), problems.scratch),
          d_problems(problems),
          d_first(first_problem)
    {
    }

    void solve()
    {
        split_planes();
        form_normal_equations();
        invert_from(d_problems.first_wanted);
        for (int unknown = d_problems.first_wanted; unknown < d_size; ++unknown) {
            const float* solved = column(place(unknown));
            const int at = unknown * BandProblems::count + d_first;
            store(load_split(solved + right_side()), &d_problems.estimates[at]);
            store(load(solved) * d_noise, &d_problems.errors[at]);
        }
    }

private:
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

    BandProblems& d_problems;
    int d_first;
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
