id: ngma_pilot_inserter
label: NGMA Pilot Inserter
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: data
    dtype: complex

outputs:
-   label: cells
    dtype: complex

asserts:
- ${ config.plan is None }

templates:
    imports: from gnuradio import ngma
    make: ngma.pilot_inserter(${config})

documentation: |-
    Makes whole symbols of unit power from data, with the link's pilot and guard. It needs no
    frames.

    data: len(link.data_cells) for each symbol, from a QAM Mapper or an SCMA Encoder.

    cells: for a Modulator with the link's waveform.

    Link: the ID of an NGMA Link variable.

file_format: 1
