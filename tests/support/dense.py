# SPDX-License-Identifier: GPL-3.0-or-later
"""The equations, written densely in double precision and without the module."""

import itertools

import numpy as np


def gaussian(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def afdm_matrix(n, prefix, c1, c2):
    t, m = np.ogrid[-prefix:n, 0:n]
    return np.exp(2j * np.pi * (c1 * t**2 + c2 * m**2 + t * m / n)) / np.sqrt(n)


def otfs_matrix(delay_bins, doppler_bins, prefix):
    body = np.kron(afdm_matrix(doppler_bins, 0, 0, 0), np.eye(delay_bins))
    return np.vstack([body[len(body) - prefix :], body])


def convolve(taps, sent):
    """r[t] = sum_l taps[t, l] sent[t - l], along the first axis."""
    received = np.zeros(sent.shape, complex)
    for delay in range(taps.shape[1]):
        received[delay:] += (taps[delay:, delay] * sent[: len(sent) - delay].T).T
    return received


def moving_taps(rng, length, count, max_cycles_per_sample):
    frequencies = rng.uniform(-1, 1, count) * max_cycles_per_sample
    turns = np.exp(2j * np.pi * np.arange(length)[:, None] * frequencies)
    return gaussian(rng, count) / np.sqrt(count) * turns


def lmmse(channel, received, noise):
    """Unbiased estimates of unit-power cells, and their error variances."""
    inverse = np.linalg.inv(channel.conj().T @ channel + noise * np.eye(channel.shape[1]))
    errors = noise * inverse.diagonal().real
    return inverse @ channel.conj().T @ received / (1 - errors), errors / (1 - errors)


def labels(bits):
    return np.array(list(itertools.product([0, 1], repeat=bits)))


def bit_llrs(log_likelihoods, max_log=False):
    """(..., 2^b) metrics, by label, to (..., b) LLRs."""
    total = np.max if max_log else np.logaddexp.reduce
    columns = labels(int(np.log2(log_likelihoods.shape[-1]))).T
    return np.stack(
        [
            total(log_likelihoods[..., bit == 0], axis=-1)
            - total(log_likelihoods[..., bit == 1], axis=-1)
            for bit in columns
        ],
        axis=-1,
    )


def mpa(codewords, cells, variances, iterations, max_log=False):
    """One group's LLRs (J, log2 M), by the textbook flooding schedule."""
    total = np.max if max_log else np.logaddexp.reduce
    resources, size, users = codewords.shape
    graph = np.abs(codewords).sum(axis=1) > 0
    to_users = np.zeros((resources, users, size))
    for _ in range(iterations):
        to_resources = to_users.sum(axis=0) - to_users
        for k in range(resources):
            present = np.flatnonzero(graph[k])
            sums = sum(np.ix_(*codewords[k].T[present]))
            joint = (
                sum(np.ix_(*to_resources[k, present])) - abs(cells[k] - sums) ** 2 / variances[k]
            )
            for axis, user in enumerate(present):
                rows = np.moveaxis(joint, axis, 0).reshape(size, -1)
                to_users[k, user] = total(rows, axis=1) - to_resources[k, user]
    return bit_llrs(to_users.sum(axis=0), max_log)


def nmse_db(estimate, truth):
    return 10 * np.log10(np.sum(np.abs(estimate - truth) ** 2) / np.sum(np.abs(truth) ** 2) + 1e-30)
