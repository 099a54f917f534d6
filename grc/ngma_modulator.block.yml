id: ngma_modulator
label: NGMA Modulator
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: link.waveform

inputs:
-   label: cells
    dtype: complex

outputs:
-   label: samples
    dtype: complex

asserts:
- ${ waveform.n >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.modulator(${waveform})

documentation: |-
    Turns each symbol's cells into samples with a waveform such as AFDM or OTFS, and adds the
    prefix. The power stays the same.

    cells: n for each symbol.

    samples: prefix + n for each symbol.

    Waveform: the ID of an NGMA Waveform variable, or a link's own as link.waveform.

file_format: 1
