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

    // Entry (row + ahead, row) of H H^H. The later row's instant is `lag` samples later.
    HWY_INLINE Complexes gram(const Transmitter& transmitter, int row, int ahead, int lag) const
    {
        const std::ptrdiff_t taps = transmitter.taps;
        const float* own = as_floats(&transmitter.planes[row * taps * problems + d_first]);
        const float* later = own + 2 * problems * (ahead * taps + lag);
        Complexes sum = splat(Sample());
        for (std::ptrdiff_t at = 0; at < 2 * problems * (taps - lag); at += 2 * problems) {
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
            for_band(transmitter, row, [&](int ahead, Complexes own) HWY_ATTR {
                accumulate(scale(own, weight), column(row) + ahead * entry);
            });
        }
    }

    // Calls use(ahead, entry) for the column of H H^H from the diagonal down.
    template <typename Use>
    HWY_INLINE void for_band(const Transmitter& transmitter, int row, const Use& use) const
    {
        const int antennas = d_problems.antennas;
        int antenna = row % antennas;
        for (int ahead = 0, lag = 0; lag < transmitter.taps && row + ahead < d_size; ++ahead) {
            use(ahead, gram(transmitter, row, ahead, lag));
            if (++antenna == antennas) {
                antenna = 0;
                ++lag;
            }
        }
    }

    // The trace of C^-1 H H^H. Its terms change slowly, so some of the instants will do.
    void measure_gain(Transmitter& transmitter) const
    {
        const int antennas = d_problems.antennas;
        const int wanted = (d_size - 2 * d_problems.overlap) / antennas;
        const int instants = divide_up(wanted, 8);
        Floats sum = splat(0.0F);
        for (int at = 0; at < instants * antennas; ++at) {
            const int instant = part_start(wanted, 2 * instants, 2 * (at / antennas) + 1);
            const int row = d_problems.overlap + instant * antennas + at % antennas;
            for_band(transmitter, row, [&](int ahead, Complexes own) HWY_ATTR {
                const Complexes inverse = load_split(column(row) + ahead * entry);
                sum = ahead == 0
                          ? hn::MulAdd(own.re, inverse.re, sum)
                          : hn::MulAdd(splat(2.0F),
                                       hn::MulAdd(own.re, inverse.re, own.im * inverse.im), sum);
            });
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
        width = std::max(width, problems.antennas * transmitter.taps - 1);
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
