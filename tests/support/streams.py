# SPDX-License-Identifier: GPL-3.0-or-later
"""A stream's coded bits, from docs/frame-format.md alone."""

import math

import numpy as np
from gnuradio import ngma


def gold(seed, length):
    first, second = [1] + [0] * 30, [seed >> i & 1 for i in range(31)]
    for i in range(1600 + length):
        first.append(first[i + 3] ^ first[i])
        second.append(second[i + 3] ^ second[i + 2] ^ second[i + 1] ^ second[i])
    return np.array(first[1600:][:length]) ^ second[1600:][:length]


def stream(data, length, seed):
    blocks = math.ceil(len(data) / 1056)
    coded = [np.zeros(0 if data else length, int)]
    for block in range(blocks):
        part = data[len(data) * block // blocks : len(data) * (block + 1) // blocks]
        n = length * (block + 1) // blocks - length * block // blocks
        coded.append(ngma.Ldpc(8 * len(part), n).encode(np.unpackbits(np.frombuffer(part, "u1"))))
    stride = next(s for s in range(length * 618 // 1000, length) if math.gcd(s, length) == 1)
    return np.concatenate(coded)[np.arange(length) * stride % length] ^ gold(seed, length)
