// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/covariance_solver.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/equalise/covariance_solver.cc"
#include <hwy/foreach_target.h>

#include "dsp/equalise/band_matrix-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

class CovarianceSolver : BandMatrix
{
public:
    CovarianceSolver(CovarianceProblems& problems, int first_problem, int width)
        : BandMatrix(problems.rows, width, load(&problems.noise[first_problem]), problems.scratch),
          d_problems(problems),
          d_first(first_problem)
    {
    }

    void solve()
    {
        for (int row = 0; row < d_size; ++row) {
            store(d_noise, column(row));
            store_split(load(value(row)), column(row) + right_side());
        }
        for (Transmitter& transmitter : d_problems.transmitters) {
            add_covariance(transmitter);
        }
        invert_from(d_problems.overlap);
        for (int row = d_problems.overlap; row < d_size; ++row) {
            store(load_split(column(row) + right_side()), value(row));
        }
        for (Transmitter& transmitter : d_problems.transmitters) {
            if (transmitter.taps > 0) {
                measure_gain(transmitter);
            }
        }
    }

private:
    using Transmitter = CovarianceProblems::Transmitter;
    static constexpr std::ptrdiff_t problems = CovarianceProblems::count;

    Sample* value(int row) const { return &d_problems.values[row * problems + d_first]; }

    // Entry (row + ahead, row) of H H^H.
    HWY_INLINE Complexes gram(const Transmitter& transmitter, int row, int ahead) const
    {
        const std::ptrdiff_t taps = transmitter.taps;
        const float* own = as_floats(&transmitter.planes[row * taps * problems + d_first]);
        const float* later = own + 2 * problems * ahead * (taps + 1);
        Complexes sum = splat(Sample());
        for (std::ptrdiff_t at = 0; at < 2 * problems * (taps - ahead); at += 2 * problems) {
            sum = add_conjugate_product(sum, load_split(own + at), load_split(later + at));
        }
        return sum;
    }

    void add_covariance(Transmitter& transmitter)
    {
        for (std::size_t at = d_first; at < transmitter.planes.size(); at += problems) {
            store_split(load(&transmitter.planes[at]), as_floats(&transmitter.planes[at]));
        }
        const Floats weight = load(&transmitter.power[d_first]);
        for (int row = 0; row < d_size; ++row) {
            for (int ahead = 0; ahead < std::min(transmitter.taps, d_size - row); ++ahead) {
                accumulate(scale(gram(transmitter, row, ahead), weight),
                           column(row) + ahead * entry);
            }
        }
    }

    // The trace of C^-1 H H^H. Its terms change slowly, so some of the rows will do.
    void measure_gain(Transmitter& transmitter) const
    {
        const int wanted = d_size - 2 * d_problems.overlap;
        const int instants = divide_up(wanted, 8);
        Floats sum = splat(0.0F);
        for (int instant = 0; instant < instants; ++instant) {
            const int row = d_problems.overlap + part_start(wanted, 2 * instants, 2 * instant + 1);
            sum = hn::MulAdd(gram(transmitter, row, 0).re, load(column(row)), sum);
            for (int ahead = 1; ahead < transmitter.taps; ++ahead) {
                const Complexes own = gram(transmitter, row, ahead);
                const Complexes inverse = load_split(column(row) + ahead * entry);
                sum = hn::MulAdd(splat(2.0F), hn::MulAdd(own.re, inverse.re, own.im * inverse.im),
                                 sum);
            }
        }
        store(sum / splat(static_cast<float>(instants)), &transmitter.gain[d_first]);
    }

    CovarianceProblems& d_problems;
    int d_first;
};

void solve_covariance_kernel(CovarianceProblems& problems)
{
    int width = 0;
    for (const auto& transmitter : problems.transmitters) {
        width = std::max(width, transmitter.taps - 1);
    }
    for (int first = 0; first < CovarianceProblems::count; first += lanes) {
        CovarianceSolver(problems, first, width).solve();
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(solve_covariance_kernel);

void solve_covariance_problems(CovarianceProblems& problems)
{
    HWY_DYNAMIC_DISPATCH(solve_covariance_kernel)(problems);
}

} // namespace gr::ngma
#endif
