// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/linear_step.h"
#include "dsp/detect/responses.h"
#include "dsp/support/checks.h"

#include <Eigen/Cholesky>

namespace gr::ngma {
namespace {

//! The paper's own step, (53) to (56): one dense solve for each symbol, in O(n^3).
class DenseStep final : public LinearStep
{
public:
    explicit DenseStep(const SignalMap& map) : d_map(map), d_responses(map)
    {
        checked("n, for a dense receiver,", map.waveform()->size(), 1, 2048);
    }

    void run(const Reception& reception, const Messages& messages) override
    {
        const int users = d_map.users();
        const int groups = d_map.groups();
        for (int symbol = 0; symbol < reception.symbols.count; ++symbol) {
            const auto means = nth(messages.means, symbol, users * groups);
            const auto powers = nth(messages.powers, symbol, users);
            fill_matrix(reception, symbol);
            Eigen::VectorXcf residual =
                as_vector(d_responses.body(reception, symbol)) - d_matrix * as_vector(means);
            whiten(powers, reception.noise[symbol], residual);
            const Eigen::VectorXcf matched = d_matrix.adjoint() * residual;
            for (int user = 0; user < users; ++user) {
                const float gain = d_matrix.middleCols(user * groups, groups).squaredNorm() /
                                   static_cast<float>(groups);
                const float inverse = 1 / std::max(1e-12F, gain);
                for (int at = user * groups; at < (user + 1) * groups; ++at) {
                    messages.estimates[symbol * means.size() + at] =
                        means[at] + matched[at] * inverse;
                    messages.variances[symbol * means.size() + at] =
                        std::max(inverse - powers[user], 1e-5F * inverse);
                }
            }
        }
    }

private:
    static Eigen::Map<const Eigen::VectorXcf> as_vector(std::span<const Sample> values)
    {
        return {values.data(), std::ssize(values)};
    }

    void fill_matrix(const Reception& reception, int symbol)
    {
        d_matrix.resize(reception.antennas() * d_map.waveform()->size(),
                        d_map.users() * d_map.groups());
        for (int column = 0; column < d_matrix.cols(); ++column) {
            const int user = column / d_map.groups();
            const auto signature =
                nth(std::span(d_map.signatures()), user, d_map.codebook().resources());
            d_matrix.col(column) = as_vector(
                d_responses.of(reception, symbol, user, column % d_map.groups(), signature));
        }
    }

    // Divides the matrix and the residual by the Cholesky factor of G V G^H + N0 I.
    void whiten(std::span<const float> powers, float noise, Eigen::VectorXcf& residual)
    {
        d_covariance.setZero(d_matrix.rows(), d_matrix.rows());
        for (int user = 0; user < count_of(powers); ++user) {
            d_covariance.selfadjointView<Eigen::Lower>().rankUpdate(
                d_matrix.middleCols(user * d_map.groups(), d_map.groups()), powers[user]);
        }
        d_covariance.diagonal().array() +=
            std::max(noise, 1e-5F * d_covariance.diagonal().real().mean());
        const Eigen::LLT<Eigen::Ref<Eigen::MatrixXcf>> factor(d_covariance);
        factor.matrixL().solveInPlace(d_matrix);
        factor.matrixL().solveInPlace(residual);
    }

    const SignalMap& d_map;
    Responses d_responses;
    Eigen::MatrixXcf d_matrix;
    Eigen::MatrixXcf d_covariance;
};

} // namespace

std::unique_ptr<LinearStep> make_dense_step(const SignalMap& map)
{
    return std::make_unique<DenseStep>(map);
}

} // namespace gr::ngma
