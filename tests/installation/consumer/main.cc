// SPDX-License-Identifier: GPL-3.0-or-later
// A program outside the tree, built on the installed headers and library.

#include <gnuradio/ngma/symbol_blocks.h>

#include <iostream>

int main()
{
    const auto waveform = std::make_shared<gr::ngma::Ofdm>(16, 4);
    gr::ngma::Samples cells(waveform->size());
    gr::ngma::Samples samples(waveform->symbol_length());
    cells[0] = 8;
    waveform->modulate(cells, samples);
    std::cout << gr::ngma::modulator::make(waveform)->name() << ' ' << samples[0].real() << '\n';
}
