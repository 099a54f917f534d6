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
    LDPC coding, interleaving and scrambling.

    bytes: frames from the Framer.

    bits: unpacked coded bits, one user's after another's.

    Link: the ID of an NGMA Link variable.

file_format: 1
