id: ngma_burst_shaper
label: NGMA Burst Shaper
category: '[NGMA]/Transmitter Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.burst_shaper(${config})

documentation: |-
    Adds the preamble, filters with the root-raised-cosine pulse, and scales the burst to the
    link's back-off.

    in: frames from the Modulator.

    out: bursts within full scale, tagged packet_len, tx_sob and tx_eob. In a USRP Sink, set the
    field TSB tag name to packet_len.

    Link: the ID of an NGMA Link variable.

file_format: 1
