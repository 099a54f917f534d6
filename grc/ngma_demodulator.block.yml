id: ngma_demodulator
label: NGMA Demodulator
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: link.waveform

inputs:
-   label: samples
    dtype: complex

outputs:
-   label: cells
    dtype: complex

asserts:
- ${ waveform.n >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.demodulator(${waveform})

documentation: |-
    Undoes the Modulator. It does not equalise.

    samples: prefix + n for each symbol.

    cells: n for each symbol.

    Waveform: the ID of an NGMA Waveform variable, or a link's own as link.waveform.

file_format: 1
