// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/scma/quadrature_delay.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <gnuradio/ngma/waveform.h>

namespace gr::ngma {
namespace {

std::vector<int> in_order(int n)
{
    std::vector<int> places(checked("n", n, 1, Waveform::max_size));
    std::iota(places.begin(), places.end(), 0);
    return places;
}

} // namespace

QuadratureDelay::QuadratureDelay(int n, int delay) : QuadratureDelay(in_order(n), delay) {}

QuadratureDelay::QuadratureDelay(std::span<const int> places, int delay) : d_carriers(places.size())
{
    checked("quadrature_delay", delay, 0, size() - 1);
    std::vector<int> items(places.size());
    for (int item = 0; item < size(); ++item) {
        items[places[item]] = item;
    }
    for (int item = 0; item < size(); ++item) {
        d_carriers[item] = items[(places[item] + delay) % size()];
    }
}

template <typename Visit>
void QuadratureDelay::for_each_pair(std::size_t in, std::size_t out, Visit visit) const
{
    check_size("the output", out, whole_units("cells", in, size()) * size());
    for (std::size_t start = 0; start < in; start += size()) {
        for (int item = 0; item < size(); ++item) {
            visit(start + item, start + d_carriers[item]);
        }
    }
}

void QuadratureDelay::apply(std::span<const Sample> cells, std::span<Sample> delayed) const
{
    for_each_pair(cells.size(), delayed.size(), [&](std::size_t own, std::size_t carrier) {
        delayed[carrier] = {cells[carrier].real(), cells[own].imag()};
    });
}

void QuadratureDelay::undo(std::span<const Sample> delayed, std::span<Sample> cells) const
{
    for_each_pair(delayed.size(), cells.size(), [&](std::size_t own, std::size_t carrier) {
        cells[own] = {delayed[own].real(), delayed[carrier].imag()};
    });
}

void QuadratureDelay::undo(std::span<const float> variances,
                           std::span<float> quadrature_variances) const
{
    for_each_pair(variances.size(), quadrature_variances.size(),
                  [&](std::size_t own, std::size_t carrier) {
                      quadrature_variances[own] = variances[carrier];
                  });
}

} // namespace gr::ngma
