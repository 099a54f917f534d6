// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/dense.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace gr::ngma {
namespace {

Eigen::MatrixXcd as_columns(const std::vector<std::complex<double>>& vectors, int size)
{
    return Eigen::Map<const Eigen::MatrixXcd>(vectors.data(), size, std::ssize(vectors) / size);
}

std::vector<std::complex<double>> solve_covariance(const Eigen::MatrixXcd& columns, double ridge,
                                                   const Eigen::MatrixXcd& right)
{
    Eigen::MatrixXcd covariance = columns * columns.adjoint();
    covariance.diagonal().array() += ridge;
    const Eigen::MatrixXcd solved = covariance.llt().solve(right);
    return {solved.data(), solved.data() + solved.size()};
}

} // namespace

PrincipalAxes principal_axes(const std::vector<double>& vectors, int size,
                             const std::vector<double>& metric)
{
    // With the metric as R^T R, these are the plain axes of the vectors R v, times R^-1.
    const auto block = static_cast<Eigen::Index>(std::lround(std::sqrt(metric.size())));
    const Eigen::MatrixXd root =
        Eigen::Map<const Eigen::MatrixXd>(metric.data(), block, block).llt().matrixU();
    Eigen::MatrixXd columns =
        Eigen::Map<const Eigen::MatrixXd>(vectors.data(), size, std::ssize(vectors) / size);
    for (Eigen::Index row = 0; block > 0 && row < size; row += block) {
        columns.middleRows(row, block) = root * columns.middleRows(row, block);
    }
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(columns * columns.transpose());
    Eigen::MatrixXd axes = solver.eigenvectors();
    for (Eigen::Index row = 0; block > 0 && row < size; row += block) {
        root.triangularView<Eigen::Upper>().solveInPlace(axes.middleRows(row, block));
    }

    PrincipalAxes result;
    for (int i = size - 1; i >= 0; --i) {
        const double* axis = axes.col(i).data();
        result.variances.push_back(solver.eigenvalues()[i]);
        result.axes.insert(result.axes.end(), axis, axis + size);
    }
    return result;
}

HermitianAxes hermitian_axes(const std::vector<std::complex<double>>& vectors, int size)
{
    const Eigen::MatrixXcd columns = as_columns(vectors, size);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(columns * columns.adjoint());
    const Eigen::VectorXd variances = solver.eigenvalues().reverse();
    const Eigen::MatrixXcd axes = solver.eigenvectors().rowwise().reverse();
    return {{variances.data(), variances.data() + size}, {axes.data(), axes.data() + axes.size()}};
}

std::vector<std::complex<double>> whiten(const std::vector<std::complex<double>>& vectors, int size,
                                         double ridge)
{
    return solve_covariance(as_columns(vectors, size), ridge, as_columns(vectors, size));
}

std::vector<std::complex<double>>
inverse_covariance(const std::vector<std::complex<double>>& vectors, int size, double ridge)
{
    return solve_covariance(as_columns(vectors, size), ridge,
                            Eigen::MatrixXcd::Identity(size, size));
}

} // namespace gr::ngma
