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
        : BandMatrix(problems.streams * problems.unknowns,
                     problems.streams * ((problems.cyclic ? 2 : 1) * (problems.taps - 1) + 1) - 1,
                     hn::Min(load(&problems.noise.front()[first_problem]),
                             load(&problems.noise[problems.streams - 1][first_problem])),
                     problems.scratch),
          d_problems(problems),
          d_first(first_problem),
          d_plane(row_floats * problems.rows())
    {
    }

    void solve()
    {
        const int streams = d_problems.streams;
        split_planes();
        for (int antenna = 0; antenna < d_problems.antennas; ++antenna) {
            for (int stream = 0; stream < streams; ++stream) {
                add_diagonal(antenna, stream);
                for (int other = 0; other < streams; ++other) {
                    add_gram(antenna, stream, other);
                }
            }
        }
        invert_from(streams * d_problems.first_wanted);
        for (int stream = 0; stream < streams; ++stream) {
            const Floats noise = load(&d_problems.noise[stream][d_first]);
            for (int unknown = d_problems.first_wanted; unknown < d_problems.unknowns; ++unknown) {
                const float* solved = column(place(unknown, stream));
                const int at = (unknown * streams + stream) * BandProblems::count + d_first;
                store(load_split(solved + right_side()), &d_problems.estimates[at]);
                store(load(solved) * noise, &d_problems.errors[at]);
            }
        }
    }

private:
    static constexpr std::ptrdiff_t row_floats = std::ptrdiff_t{2} * BandProblems::count;

    // Folding the order to 0, N-1, 1, N-2, ... turns a cyclic band into a plain one twice as wide.
    int place(int unknown, int stream) const
    {
        const int size = d_problems.unknowns;
        if (d_problems.cyclic) {
            unknown = 2 * unknown < size ? 2 * unknown : 2 * (size - unknown) - 1;
        }
        return unknown * d_problems.streams + stream;
    }

    //! The first of a stream's planes. One past the last stream's are the samples.
    const float* planes_of(int antenna, int stream) const
    {
        const int plane = antenna * d_problems.planes_per_antenna() + stream * d_problems.taps;
        return as_floats(&d_problems.planes[d_first]) + plane * d_plane;
    }

    void split_planes()
    {
        for (std::size_t at = d_first; at < d_problems.planes.size(); at += BandProblems::count) {
            store_split(load(&d_problems.planes[at]), as_floats(&d_problems.planes[at]));
        }
    }

    // The diagonal of H^H H, and H^H y. The first antenna brings the noise too.
    void add_diagonal(int antenna, int stream)
    {
        const int taps = d_problems.taps;
        const std::ptrdiff_t next_tap = d_plane + row_floats;
        const float* rows = planes_of(antenna, stream);
        const float* samples = planes_of(antenna, d_problems.streams);
        const Floats noise = antenna == 0 ? load(&d_problems.noise[stream][d_first]) : splat(0.0F);
        for (int unknown = 0; unknown < d_problems.unknowns;
             ++unknown, rows += row_floats, samples += row_floats) {
            float* own = column(place(unknown, stream));
            Floats diagonal = load(own) + noise;
            Complexes matched = load_split(own + right_side());
            for (int l = 0; l < taps; ++l) {
                const Complexes tap = load_split(rows + l * next_tap);
                diagonal = diagonal + power(tap);
                matched = add_conjugate_product(matched, tap, load_split(samples + l * row_floats));
            }
            store(diagonal, own);
            store_split(matched, own + right_side());
        }
    }

    // The entries of H^H H between each of a stream's unknowns and the other's that come before it.
    void add_gram(int antenna, int stream, int other)
    {
        const int taps = d_problems.taps;
        const int size = d_problems.unknowns;
        const std::ptrdiff_t plane = d_plane;
        const float* rows = planes_of(antenna, stream);
        const std::ptrdiff_t to_other = planes_of(antenna, other) - rows;
        for (int unknown = 0; unknown < size; ++unknown, rows += row_floats) {
            const int i = place(unknown, stream);
            const int reach = d_problems.cyclic ? taps - 1 : std::min(taps - 1, unknown);
            for (int back = other < stream ? 0 : 1; back <= reach; ++back) {
                Complexes sum = splat(Sample());
                const float* tap = rows;
                const std::ptrdiff_t earlier = to_other + back * plane;
                for (int l = 0; l + back < taps; ++l, tap += plane + row_floats) {
                    sum = add_conjugate_product(sum, load_split(tap), load_split(tap + earlier));
                }
                const int j =
                    place(unknown >= back ? unknown - back : unknown - back + size, other);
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
    std::ptrdiff_t d_plane; // Its floats.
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
    problems.estimates.resize(std::size_t{BandProblems::count} * problems.streams *
                              problems.unknowns);
    problems.errors.resize(problems.estimates.size());
    HWY_DYNAMIC_DISPATCH(solve_kernel)(problems);
}

} // namespace gr::ngma
#endif
