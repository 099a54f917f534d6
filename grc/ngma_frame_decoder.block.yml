id: ngma_frame_decoder
label: NGMA Frame Decoder
category: '[NGMA]/Receiver Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: llr
    dtype: float

outputs:
-   label: bytes
    dtype: byte

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.frame_decoder(${config})

documentation: |-
    Undoes the Frame Encoder: it descrambles and deinterleaves the LLRs, and decodes the LDPC
    code.

    llr: frames from the Frame Demapper.

    bytes: for the Deframer.

    Link: the ID of an NGMA Link variable.

file_format: 1
