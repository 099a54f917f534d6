id: ngma_frame_demapper
label: NGMA Frame Demapper
category: '[NGMA]/Receiver Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: cells
    dtype: complex
-   label: variance
    dtype: float

outputs:
-   label: llr
    dtype: float

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.frame_demapper(${config})

documentation: |-
    Turns the cells of a frame's payload into an LLR for each bit. For SCMA it separates the
    users with the message passing algorithm.

    cells, variance: frames from the Equalizer.

    llr: ln P(0) / P(1), one user's after another's.

    Link: the ID of an NGMA Link variable.

file_format: 1
