// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/scma/mpa_kernel.h"

#include <algorithm>
#include <array>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/scma/mpa_kernel.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/soft_bits-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

// The two algorithms are one, in different arithmetic. Sum-product works on probabilities,
// whose floors keep every LLR finite at any SNR.
struct SumProduct {
    static constexpr bool max_log = false;
    static Floats certain() { return splat(1.0F); }
    static Floats impossible() { return splat(0.0F); }
    static Floats both(Floats a, Floats b) { return a * b; }
    static Floats either(Floats sum, Floats a, Floats b) { return hn::MulAdd(a, b, sum); }
    static Floats from_log(Floats x) { return bounded_exp(x); }
    static Floats to_log(Floats p) { return hn::Log(FloatTag(), p); }
    static Floats inverse(Floats p) { return splat(1.0F) / hn::Max(p, splat(1e-36F)); }
    static Floats floored(Floats p) { return hn::Max(p, splat(1e-15F)); }
};

struct MaxLog {
    static constexpr bool max_log = true;
    static Floats certain() { return splat(0.0F); }
    static Floats impossible() { return splat(std::numeric_limits<float>::lowest()); }
    static Floats both(Floats a, Floats b) { return a + b; }
    static Floats either(Floats sum, Floats a, Floats b) { return hn::Max(sum, a + b); }
    static Floats from_log(Floats x) { return x; }
    static Floats to_log(Floats x) { return x; }
    static Floats inverse(Floats x) { return hn::Neg(x); }
    static Floats floored(Floats x) { return hn::Max(x, splat(-1e30F)); }
};

// Runs the lanes' groups through the graph. A FixedSize other than 0 unrolls the codeword loops.
template <typename Rule, int FixedSize>
class GroupDetector
{
public:
    GroupDetector(const MpaGraph& graph, MpaBatch& batch) : d_graph(graph), d_batch(batch) {}

    void run(int first_group)
    {
        weigh_combinations(first_group);
        start_from_priors(first_group);
        for (int iteration = 0; iteration < d_graph.iterations; ++iteration) {
            if (iteration > 0) {
                update_users();
            }
            const float* table = d_batch.likelihoods.data();
            for (const auto& resource : d_graph.resources) {
                update_resource(resource, table);
                table += resource.sums.size() * lanes;
            }
        }
        write_llrs(first_group);
        if (d_batch.wants_moments) {
            update_users();
            write_moments(first_group);
        }
    }

private:
    std::ptrdiff_t size() const { return FixedSize != 0 ? FixedSize : 1 << d_graph.bits; }

    float* message(volk::vector<float>& messages, int edge) const
    {
        return &messages[edge * size() * lanes];
    }

    void start_from_priors(int first_group)
    {
        for (int user = 0; user < std::ssize(d_graph.user_edges); ++user) {
            float* prior = message(d_batch.user_priors, user);
            for (std::ptrdiff_t m = 0; m < size(); ++m) {
                store(d_batch.has_priors
                          ? Rule::floored(Rule::from_log(log_prior(user, m, first_group)))
                          : Rule::certain(),
                      prior + m * lanes);
            }
            for (const int edge : d_graph.user_edges[user]) {
                std::copy_n(prior, size() * lanes, message(d_batch.to_resources, edge));
            }
        }
    }

    Floats prior_llr(int user, int bit, int first_group) const
    {
        constexpr float limit = 16;
        return bounded(
            load(&d_batch.priors[(user * d_graph.bits + bit) * MpaBatch::groups + first_group]),
            limit);
    }

    // Zero for the likeliest codeword.
    Floats log_prior(int user, std::ptrdiff_t codeword, int first_group) const
    {
        Floats sum = splat(0.0F);
        for (int bit = 0; bit < d_graph.bits; ++bit) {
            const Floats llr = prior_llr(user, bit, first_group);
            const bool one = (codeword >> (d_graph.bits - 1 - bit) & 1) != 0;
            sum = sum + hn::Min(one ? hn::Neg(llr) : llr, splat(0.0F));
        }
        return sum;
    }

    void weigh_combinations(int first_group)
    {
        float* table = d_batch.likelihoods.data();
        std::size_t at = first_group;
        for (const auto& resource : d_graph.resources) {
            const Observation seen = observe(&d_batch.cells[at], &d_batch.variances[at]);
            const Floats quadrature =
                observe(&d_batch.cells[at], &d_batch.quadrature_variances[at]).precision;
            const auto count = std::ssize(resource.sums);
            Floats nearest = splat(std::numeric_limits<float>::max());
            for (std::ptrdiff_t i = 0; i < count; ++i) {
                const Complexes error = add(seen.value, splat(-resource.sums[i]));
                const Floats distance = hn::MulAdd(error.re * error.re, seen.precision,
                                                   error.im * error.im * quadrature);
                nearest = hn::Min(nearest, distance);
                store(distance, table + i * lanes);
            }
            for (std::ptrdiff_t i = 0; i < count; ++i, table += lanes) {
                store(Rule::from_log(nearest - load(table)), table);
            }
            at += MpaBatch::groups;
        }
    }

    void normalise(float* values) const
    {
        Floats largest = load(values);
        for (std::ptrdiff_t m = 1; m < size(); ++m) {
            largest = hn::Max(largest, load(values + m * lanes));
        }
        const Floats factor = Rule::inverse(largest);
        for (std::ptrdiff_t m = 0; m < size(); ++m) {
            store(Rule::floored(Rule::both(load(values + m * lanes), factor)), values + m * lanes);
        }
    }

    // Writes the joint beliefs of a resource's first 0, 1, ... `users` users, one after another.
    // Returns the last of them, and its length.
    std::pair<float*, std::ptrdiff_t> join_beliefs(const MpaGraph::Resource& resource, int users)
    {
        float* joint = d_batch.scratch.data();
        store(Rule::certain(), joint);
        std::ptrdiff_t rows = 1;
        for (int user = 0; user < users; ++user, rows *= size()) {
            const float* belief = message(d_batch.to_resources, resource.first_edge + user);
            float* next = joint + rows * lanes;
            for (std::ptrdiff_t row = 0; row < rows; ++row, joint += lanes) {
                for (std::ptrdiff_t m = 0; m < size(); ++m, next += lanes) {
                    store(Rule::both(load(joint), load(belief + m * lanes)), next);
                }
            }
        }
        return {joint, rows};
    }

    // Peels the users off the table from the last to the first. Each is sent the table weighted
    // by the joint belief of the users before it, and is then summed out of the table.
    void update_resource(const MpaGraph::Resource& resource, const float* table)
    {
        if (FixedSize == 4 && resource.degree == 3) {
            update_three_of_four(resource.first_edge, table);
            return;
        }
        auto [joint, rows] = join_beliefs(resource, resource.degree - 1);
        float* reduced = joint + rows * lanes;
        for (int user = resource.degree - 1; user >= 0; --user) {
            const int edge = resource.first_edge + user;
            weigh_rows(table, joint, rows, message(d_batch.to_users, edge));
            if (user > 0) {
                sum_out(table, message(d_batch.to_resources, edge), rows, reduced);
                table = reduced;
                rows /= size();
                joint -= rows * lanes;
            }
        }
    }

    // The same for the usual codebooks, with one pass over the table and the sums in registers.
    void update_three_of_four(int first_edge, const float* table)
    {
        const float* beliefs = message(d_batch.to_resources, first_edge);
        float* out = message(d_batch.to_users, first_edge);
        const auto belief = [beliefs](std::ptrdiff_t user, std::ptrdiff_t codeword) {
            return load(beliefs + (4 * user + codeword) * lanes);
        };
        Floats to_second[4];
        Floats to_third[4];
        std::fill_n(to_second, 4, Rule::impossible());
        std::fill_n(to_third, 4, Rule::impossible());
        for (std::ptrdiff_t a = 0; a < 4; ++a) {
            Floats to_first = Rule::impossible();
            for (std::ptrdiff_t b = 0; b < 4; ++b) {
                const Floats pair = Rule::both(belief(0, a), belief(1, b));
                Floats sum = Rule::impossible();
                for (std::ptrdiff_t c = 0; c < 4; ++c, table += lanes) {
                    to_third[c] = Rule::either(to_third[c], pair, load(table));
                    sum = Rule::either(sum, belief(2, c), load(table));
                }
                to_first = Rule::either(to_first, belief(1, b), sum);
                to_second[b] = Rule::either(to_second[b], belief(0, a), sum);
            }
            store(to_first, out + a * lanes);
        }
        for (std::ptrdiff_t m = 0; m < 4; ++m) {
            store(to_second[m], out + (4 + m) * lanes);
            store(to_third[m], out + (8 + m) * lanes);
        }
        for (std::ptrdiff_t user = 0; user < 3; ++user) {
            normalise(out + 4 * user * lanes);
        }
    }

    void weigh_rows(const float* table, const float* weights, std::ptrdiff_t rows, float* out) const
    {
        // Two columns at a time, since the size is even and one chain of sums would stall.
        for (std::ptrdiff_t m = 0; m < size(); m += 2) {
            Floats first = Rule::impossible();
            Floats second = Rule::impossible();
            for (std::ptrdiff_t row = 0; row < rows; ++row) {
                const float* entries = table + (row * size() + m) * lanes;
                first = Rule::either(first, load(weights + row * lanes), load(entries));
                second = Rule::either(second, load(weights + row * lanes), load(entries + lanes));
            }
            store(first, out + m * lanes);
            store(second, out + (m + 1) * lanes);
        }
        normalise(out);
    }

    void sum_out(const float* table, const float* belief, std::ptrdiff_t rows, float* out) const
    {
        for (std::ptrdiff_t row = 0; row < rows; ++row) {
            Floats sum = Rule::impossible();
            for (std::ptrdiff_t m = 0; m < size(); ++m, table += lanes) {
                sum = Rule::either(sum, load(belief + m * lanes), load(table));
            }
            store(sum, out + row * lanes);
        }
    }

    void update_users()
    {
        for (int user = 0; user < std::ssize(d_graph.user_edges); ++user) {
            const auto& edges = d_graph.user_edges[user];
            for (const int edge : edges) {
                float* out = message(d_batch.to_resources, edge);
                const float* so_far =
                    d_batch.has_priors ? message(d_batch.user_priors, user) : nullptr;
                for (const int other : edges) {
                    if (other != edge) {
                        combine(so_far, message(d_batch.to_users, other), out);
                        so_far = out;
                    }
                }
            }
        }
    }

    void combine(const float* so_far, const float* in, float* out) const
    {
        for (std::ptrdiff_t at = 0; at < size() * lanes; at += lanes) {
            store(so_far == nullptr ? load(in + at) : Rule::both(load(so_far + at), load(in + at)),
                  out + at);
        }
        if (so_far != nullptr) {
            normalise(out);
        }
    }

    void write_llrs(int first_group)
    {
        float* metrics = d_batch.scratch.data();
        std::size_t at = first_group;
        for (int user = 0; user < std::ssize(d_graph.user_edges); ++user) {
            for (std::ptrdiff_t m = 0; m < size(); ++m) {
                Floats sum = d_batch.has_priors ? log_prior(user, m, first_group) : splat(0.0F);
                // Two messages' product still fits a float, and saves a logarithm.
                const auto& edges = d_graph.user_edges[user];
                const auto heard = [&](std::size_t i) {
                    return i < edges.size() ? load(message(d_batch.to_users, edges[i]) + m * lanes)
                                            : Rule::certain();
                };
                for (std::size_t i = 0; i < edges.size(); i += 2) {
                    sum = sum + Rule::to_log(Rule::both(heard(i), heard(i + 1)));
                }
                store(sum, metrics + m * lanes);
            }
            for (int bit = 0; bit < d_graph.bits; ++bit, at += MpaBatch::groups) {
                const Floats llr = bit_llr(metrics, d_graph.bits, bit, Rule::max_log);
                store(d_batch.has_priors ? llr - prior_llr(user, bit, first_group) : llr,
                      &d_batch.llr[at]);
            }
        }
    }

    // From each resource's joint belief: the users' own variances would not add up to the sum's.
    void write_moments(int first_group)
    {
        const float* table = d_batch.likelihoods.data();
        std::size_t at = first_group;
        for (const auto& resource : d_graph.resources) {
            const auto [weights, count] = join_beliefs(resource, resource.degree);
            Floats largest = Rule::impossible();
            for (std::ptrdiff_t i = 0; i < count * lanes; i += lanes, table += lanes) {
                store(Rule::both(load(weights + i), load(table)), weights + i);
                largest = hn::Max(largest, load(weights + i));
            }
            const Floats factor = Rule::inverse(largest);
            Floats total = splat(1e-30F);
            Complexes mean = splat(Sample());
            for (std::ptrdiff_t i = 0; i < count; ++i) {
                const Floats share = Rule::both(load(weights + i * lanes), factor);
                const Floats weight = Rule::max_log ? bounded_exp(share) : share;
                store(weight, weights + i * lanes);
                total = total + weight;
                mean = add(mean, scale(splat(resource.sums[i]), weight));
            }
            mean = scale(mean, splat(1.0F) / total);
            Floats spread = splat(1e-30F);
            for (std::ptrdiff_t i = 0; i < count; ++i) {
                spread = hn::MulAdd(load(weights + i * lanes),
                                    power(add(mean, splat(-resource.sums[i]))), spread);
            }
            store(mean, &d_batch.cells[at]);
            store(spread / total, &d_batch.variances[at]);
            at += MpaBatch::groups;
        }
    }

    const MpaGraph& d_graph;
    MpaBatch& d_batch;
};

template <typename Rule>
void detect_batch(const MpaGraph& graph, MpaBatch& batch)
{
    for (int group = 0; group < MpaBatch::groups; group += lanes) {
        if (graph.bits == 2) {
            GroupDetector<Rule, 4>(graph, batch).run(group);
        } else {
            GroupDetector<Rule, 0>(graph, batch).run(group);
        }
    }
}

void mpa_kernel(const MpaGraph& graph, MpaBatch& batch)
{
    if (graph.max_log) {
        detect_batch<MaxLog>(graph, batch);
    } else {
        detect_batch<SumProduct>(graph, batch);
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(mpa_kernel);

MpaBatch::MpaBatch(const MpaGraph& graph)
    : cells(graph.resources.size() * groups),
      variances(cells.size()),
      quadrature_variances(cells.size()),
      llr(graph.user_edges.size() * graph.bits * groups),
      priors(llr.size()),
      user_priors((graph.user_edges.size() << graph.bits) * groups),
      likelihoods(static_cast<std::size_t>(graph.combinations) * groups),
      to_resources((static_cast<std::size_t>(graph.edges) << graph.bits) * groups),
      to_users(to_resources.size()),
      scratch(2 * likelihoods.size() + user_priors.size())
{
}

void run_mpa(const MpaGraph& graph, MpaBatch& batch)
{
    HWY_DYNAMIC_DISPATCH(mpa_kernel)(graph, batch);
}

} // namespace gr::ngma
#endif
