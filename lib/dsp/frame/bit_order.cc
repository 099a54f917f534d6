// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/bit_order.h"

#include "dsp/support/numeric.h"

#include <numeric>

namespace gr::ngma {
namespace {

// Place i gets item (i stride) mod n. A stride near the golden section puts neighbours far apart at
// every scale.
template <typename Visit>
void interleave(int length, Visit visit)
{
    auto stride = static_cast<int>(std::int64_t{length} * 618 / 1000);
    while (std::gcd(stride, length) != 1) {
        ++stride;
    }
    for (int place = 0, item = 0; place < length; ++place) {
        visit(place, item);
        item += stride;
        item -= item >= length ? length : 0;
    }
}

// Each further pair of a QAM point's bits is less reliable than the last.
std::vector<int> by_reliability(const BitOrder& order, int sent_bits)
{
    std::vector<bool> is_header(sent_bits);
    for (int i = 0; i < order.header.bits(); ++i) {
        is_header[order.header.position(i, order.cell_bits)] = true;
    }
    std::vector<int> ranked;
    ranked.reserve(sent_bits);
    for (int first = 0; first < order.cell_bits; first += 2) {
        const int width = std::min(order.cell_bits - first, 2);
        interleave(sent_bits / order.cell_bits * width, [&](int /*place*/, int item) {
            const int position = item / width * order.cell_bits + first + item % width;
            if (!is_header[position]) {
                ranked.push_back(position);
            }
        });
    }
    return ranked;
}

} // namespace

int HeaderPlace::position(int i, int width) const
{
    return part_start(span, cells, i / cell_bits) * width + i % cell_bits;
}

std::vector<int> BitOrder::positions(int sent_bits, int blocks) const
{
    const int coded_bits = sent_bits - header.bits();
    std::vector<int> found(coded_bits);
    if (cell_bits == 0) {
        interleave(sent_bits, [&](int sent, int coded) { found[coded] = sent; });
        return found;
    }
    // A block begins with its data, which so gets the best places, as in 3GPP TS 38.212, section
    // 5.4.2.2. The blocks take turns.
    const std::vector<int> ranked = by_reliability(*this, sent_bits);
    std::vector<int> starts(blocks + 1);
    for (int block = 0; block <= blocks; ++block) {
        starts[block] = part_start(coded_bits, blocks, block);
    }
    for (int turn = 0, rank = 0; rank < coded_bits; ++turn) {
        for (int block = 0; block < blocks; ++block) {
            if (starts[block] + turn < starts[block + 1]) {
                found[starts[block] + turn] = ranked[rank++];
            }
        }
    }
    return found;
}

} // namespace gr::ngma
