// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/dense.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace gr::ngma {

PrincipalAxes principal_axes(const std::vector<double>& vectors, int size)
{
    const Eigen::Map<const Eigen::MatrixXd> columns(vectors.data(), size,
                                                    std::ssize(vectors) / size);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(columns * columns.transpose());
    PrincipalAxes result;
    for (int i = size - 1; i >= 0; --i) {
        const double* axis = solver.eigenvectors().col(i).data();
        result.variances.push_back(solver.eigenvalues()[i]);
        result.axes.insert(result.axes.end(), axis, axis + size);
    }
    return result;
}

std::vector<std::complex<double>> whiten(const std::vector<std::complex<double>>& vectors, int size,
                                         double ridge)
{
    const Eigen::Map<const Eigen::MatrixXcd> columns(vectors.data(), size,
                                                     std::ssize(vectors) / size);
    Eigen::MatrixXcd covariance = columns * columns.adjoint();
    covariance.diagonal().array() += ridge;
    const Eigen::MatrixXcd solved = covariance.llt().solve(columns);
    return {solved.data(), solved.data() + solved.size()};
}

} // namespace gr::ngma
