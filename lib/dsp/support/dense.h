// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

// The dense algebra that set-up code needs. Eigen is slow to compile, so no header includes it.
namespace gr::ngma {

struct PrincipalAxes {
    std::vector<double> variances; //!< Largest first.
    std::vector<double> axes;      //!< One unit vector of `size` after another.
};

//! The eigenvectors of sum_i v_i v_i^T, for vectors of `size` that follow each other.
//! \param metric a positive definite block that is repeated along the diagonal. The axes are then
//!               orthonormal under that matrix, and the vectors' amplitudes on them uncorrelated.
PrincipalAxes principal_axes(const std::vector<double>& vectors, int size,
                             const std::vector<double>& metric = {});

struct HermitianAxes {
    std::vector<double> variances;          //!< Largest first.
    std::vector<std::complex<double>> axes; //!< One unit vector of `size` after another.
};

//! The eigenvectors of sum_i v_i v_i^H.
HermitianAxes hermitian_axes(const std::vector<std::complex<double>>& vectors, int size);

//! (sum_i v_i v_i^H + ridge I)^-1 v_i for each of the vectors.
std::vector<std::complex<double>> whiten(const std::vector<std::complex<double>>& vectors, int size,
                                         double ridge);

//! (sum_i v_i v_i^H + ridge I)^-1 itself, column after column.
std::vector<std::complex<double>>
inverse_covariance(const std::vector<std::complex<double>>& vectors, int size, double ridge);

} // namespace gr::ngma
