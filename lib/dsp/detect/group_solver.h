// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <span>

namespace gr::ngma {

//! One symbol's groups y = Z s + noise, for K x J signatures Z and a Gaussian prior on s.
//! Each cell has its own noise, so each group has its own small matrix: one per SIMD lane.
struct GroupProblems {
    static constexpr int max_users = 64;
    static constexpr int max_resources = 16;

    int resources;
    int users;
    int groups;
    std::span<const Sample> signatures; //!< [user][resource]
    std::span<const Sample> cells;      //!< [resource][group]
    std::span<const float> noise;       //!< [resource][group]
    std::span<const Sample> means;      //!< [user][group]
    std::span<const float> powers;      //!< [user]
};

//! Unbiased estimates of s that leave their own priors out, and their variances: [user][group].
void estimate_users(const GroupProblems& problems, std::span<Sample> estimates,
                    std::span<float> variances);
//! The posterior means and variances of Z s: [resource][group].
void estimate_sums(const GroupProblems& problems, std::span<Sample> means,
                   std::span<float> variances);

} // namespace gr::ngma
