// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/group_solver.h"

#include "dsp/support/simd_targets.h"

#include <algorithm>
#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/detect/group_solver.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

class GroupSolver
{
public:
    explicit GroupSolver(const GroupProblems& problems) : d_problems(problems) {}

    //! Takes the next vector of groups.
    void move_to(int first_group)
    {
        d_first = first_group;
        d_used = std::min(lanes, d_problems.groups - first_group);
        if (d_problems.users == 1) {
            combine_copies();
            return;
        }
        // Where all cells have the same noise, as in AFDM, one inverse serves all groups.
        if (take_noise()) {
            form();
            invert();
            find_filters();
        }
        find_residual();
    }

    void write_users(std::span<Sample> estimates, std::span<float> variances)
    {
        for (int user = 0; user < d_problems.users; ++user) {
            const auto [matched, gain] = filter(user);
            const Floats inverse = splat(1.0F) / hn::Max(gain, splat(1e-12F));
            write(add(read(d_problems.means, user), scale(matched, inverse)), estimates, user);
            write(hn::Max(inverse - splat(d_problems.powers[user]), inverse * splat(1e-5F)),
                  variances, user);
        }
    }

    void write_sums(std::span<Sample> means, std::span<float> variances)
    {
        Complexes sums[most];
        Floats shares[most];
        std::fill_n(sums, d_problems.resources, splat(Sample()));
        std::fill_n(shares, d_problems.resources, splat(0.0F));
        for (int user = 0; user < d_problems.users; ++user) {
            const Floats prior = splat(d_problems.powers[user]);
            const Complexes mean =
                add(read(d_problems.means, user), scale(filter(user).matched, prior));
            for (int k = 0; k < d_problems.resources; ++k) {
                const Complexes z = splat(signature(user, k));
                sums[k] = add_product(sums[k], z, mean);
                shares[k] = hn::MulAdd(
                    prior, hn::MulAdd(z.re, d_filters[user][k].re, z.im * d_filters[user][k].im),
                    shares[k]);
            }
        }
        for (int k = 0; k < d_problems.resources; ++k) {
            write(sums[k], means, k);
            write(shares[k] * read(d_problems.noise, k), variances, k);
        }
    }

private:
    static constexpr int most = GroupProblems::max_resources;

    struct Filtered {
        Complexes matched;
        Floats gain;
    };

    Sample signature(int user, int resource) const
    {
        return d_problems.signatures[user * d_problems.resources + resource];
    }

    template <typename T>
    HWY_INLINE auto read(std::span<const T> rows, int row) const -> decltype(load(rows.data()))
    {
        const T* from = &rows[row * d_problems.groups + d_first];
        if (d_used >= lanes) {
            return load(from);
        }
        std::array<T, lanes> padded;
        padded.fill(*from);
        std::copy_n(from, d_used, padded.begin());
        return load(padded.data());
    }

    template <typename Vector, typename T>
    HWY_INLINE void write(Vector value, std::span<T> rows, int row) const
    {
        T* to = &rows[row * d_problems.groups + d_first];
        if (d_used >= lanes) {
            store(value, to);
            return;
        }
        std::array<T, lanes> padded;
        store(value, padded.data());
        std::copy_n(padded.begin(), d_used, to);
    }

    // Says whether it differs from that of the last groups.
    bool take_noise()
    {
        bool has_changed = d_first == 0;
        for (int a = 0; a < d_problems.resources; ++a) {
            const Floats noise = read(d_problems.noise, a);
            has_changed = has_changed || !hn::AllTrue(FloatTag(), hn::Eq(noise, d_noise[a]));
            d_noise[a] = noise;
        }
        return has_changed;
    }

    // The covariance of the cells.
    void form()
    {
        for (int a = 0; a < d_problems.resources; ++a) {
            for (int b = 0; b < d_problems.resources; ++b) {
                for (int user = 0; user < d_problems.users && d_first == 0; ++user) {
                    d_signal[a][b] += d_problems.powers[user] * signature(user, a) *
                                      std::conj(signature(user, b));
                }
                d_matrix[a][b] = splat(d_signal[a][b]);
            }
            // The floor keeps the matrix within reach of single precision.
            const Floats signal = d_matrix[a][a].re;
            d_matrix[a][a].re = signal + hn::Max(d_noise[a], signal * splat(1e-5F));
        }
    }

    // What the priors leave unexplained in the cells.
    void find_residual()
    {
        for (int a = 0; a < d_problems.resources; ++a) {
            d_residual[a] = read(d_problems.cells, a);
        }
        for (int user = 0; user < d_problems.users; ++user) {
            const Complexes mean = read(d_problems.means, user);
            for (int a = 0; a < d_problems.resources; ++a) {
                d_residual[a] = subtract_product(d_residual[a], splat(signature(user, a)), mean);
            }
        }
    }

    // Gauss-Jordan, in place. The matrix is positive definite, so its pivots are real.
    void invert()
    {
        const int size = d_problems.resources;
        for (int pivot = 0; pivot < size; ++pivot) {
            const Floats inverse = splat(1.0F) / d_matrix[pivot][pivot].re;
            d_matrix[pivot][pivot] = splat(Sample(1));
            for (int b = 0; b < size; ++b) {
                d_matrix[pivot][b] = scale(d_matrix[pivot][b], inverse);
            }
            for (int a = 0; a < size; ++a) {
                if (a == pivot) {
                    continue;
                }
                const Complexes factor = std::exchange(d_matrix[a][pivot], splat(Sample()));
                for (int b = 0; b < size; ++b) {
                    d_matrix[a][b] = subtract_product(d_matrix[a][b], factor, d_matrix[pivot][b]);
                }
            }
        }
    }

    // For one user the matrix is diagonal but for rank one, and needs no inverse.
    void combine_copies()
    {
        Complexes* own = d_filters[0];
        d_lone = {splat(Sample()), splat(0.0F)};
        const Complexes mean = read(d_problems.means, 0);
        for (int k = 0; k < d_problems.resources; ++k) {
            own[k] = splat(signature(0, k));
            if (signature(0, k) != Sample()) {
                own[k] =
                    scale(own[k], splat(1.0F) / hn::Max(read(d_problems.noise, k), splat(1e-9F)));
                const Complexes z = splat(signature(0, k));
                d_lone.matched = add_conjugate_product(
                    d_lone.matched, own[k], subtract_product(read(d_problems.cells, k), z, mean));
                d_lone.gain = hn::MulAdd(z.re, own[k].re, hn::MulAdd(z.im, own[k].im, d_lone.gain));
            }
        }
        const Floats shrink =
            splat(1.0F) / hn::MulAdd(splat(d_problems.powers[0]), d_lone.gain, splat(1.0F));
        d_lone = {scale(d_lone.matched, shrink), d_lone.gain * shrink};
        for (int k = 0; k < d_problems.resources; ++k) {
            own[k] = scale(own[k], shrink);
        }
    }

    // C^-1 z for each user's signature z, and its gain z^H C^-1 z.
    void find_filters()
    {
        for (int user = 0; user < d_problems.users; ++user) {
            d_gains[user] = splat(0.0F);
            for (int a = 0; a < d_problems.resources; ++a) {
                Complexes sum = splat(Sample());
                for (int b = 0; b < d_problems.resources; ++b) {
                    if (signature(user, b) != Sample()) {
                        sum = add_product(sum, d_matrix[a][b], splat(signature(user, b)));
                    }
                }
                const Complexes z = splat(signature(user, a));
                d_filters[user][a] = sum;
                d_gains[user] = hn::MulAdd(z.re, sum.re, hn::MulAdd(z.im, sum.im, d_gains[user]));
            }
        }
    }

    HWY_INLINE Filtered filter(int user) const
    {
        if (d_problems.users == 1) {
            return d_lone;
        }
        Complexes matched = splat(Sample());
        for (int a = 0; a < d_problems.resources; ++a) {
            matched = add_conjugate_product(matched, d_filters[user][a], d_residual[a]);
        }
        return {matched, d_gains[user]};
    }

    const GroupProblems& d_problems;
    int d_first = 0;
    int d_used = 0;
    Sample d_signal[most][most]{};
    Floats d_noise[most];
    Complexes d_matrix[most][most];
    Complexes d_residual[most];
    Complexes d_filters[GroupProblems::max_users][most];
    Floats d_gains[GroupProblems::max_users];
    Filtered d_lone{splat(Sample()), splat(0.0F)};
};

void estimate_users_kernel(const GroupProblems& problems, std::span<Sample> estimates,
                           std::span<float> variances)
{
    GroupSolver solver(problems);
    for (int group = 0; group < problems.groups; group += lanes) {
        solver.move_to(group);
        solver.write_users(estimates, variances);
    }
}

void estimate_sums_kernel(const GroupProblems& problems, std::span<Sample> means,
                          std::span<float> variances)
{
    GroupSolver solver(problems);
    for (int group = 0; group < problems.groups; group += lanes) {
        solver.move_to(group);
        solver.write_sums(means, variances);
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(estimate_users_kernel);
HWY_EXPORT(estimate_sums_kernel);

void estimate_users(const GroupProblems& problems, std::span<Sample> estimates,
                    std::span<float> variances)
{
    HWY_DYNAMIC_DISPATCH(estimate_users_kernel)(problems, estimates, variances);
}

void estimate_sums(const GroupProblems& problems, std::span<Sample> means,
                   std::span<float> variances)
{
    HWY_DYNAMIC_DISPATCH(estimate_sums_kernel)(problems, means, variances);
}

} // namespace gr::ngma
#endif
