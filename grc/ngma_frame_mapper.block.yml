id: ngma_frame_mapper
label: NGMA Frame Mapper
category: '[NGMA]/Transmitter Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: bits
    dtype: byte

outputs:
-   label: cells
    dtype: complex

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.frame_mapper(${config})

documentation: |-
    Maps bits to QAM symbols or to the sum of SCMA codewords, and adds header, pilots and
    guards.

    bits: frames from the Frame Encoder.

    cells: whole symbols, for the Modulator.

    Link: the ID of an NGMA Link variable.

file_format: 1
