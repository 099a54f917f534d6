id: ngma_frame_encoder
label: NGMA Frame Encoder
category: '[NGMA]/Transmitter Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: bytes
    dtype: byte

outputs:
-   label: bits
    dtype: byte

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.frame_encoder(${config})

documentation: |-
    Codes each user's bytes with the LDPC code, and then interleaves and scrambles the bits.

    bytes: frames from the Framer.

    bits: unpacked coded bits, one user's after another's.

    Link: the ID of an NGMA Link variable.

file_format: 1
