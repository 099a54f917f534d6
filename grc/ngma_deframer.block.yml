id: ngma_deframer
label: NGMA Deframer
category: '[NGMA]/Receiver Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: ports
    label: Packet Ports
    dtype: enum
    default: each
    options: [each, shared]
    option_labels: [One for each user, One for all]
    hide: part

inputs:
-   label: bytes
    dtype: byte

outputs:
-   domain: message
    id: out
    multiplicity: ${ config.users if ports == 'each' else 1 }
    optional: true

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.deframer(${config})

documentation: |-
    Checks each packet of a frame against its CRC.

    bytes: frames from the Iterative Receiver or the Frame Decoder.

    out: each packet that passes its CRC, as a PDU. Its metadata holds user, sequence, more,
    snr_db, cfo_hz and, from a radio, rx_time.

    Link: the ID of an NGMA Link variable.

    Packet Ports: whether each user has a message port, or all share one. On a shared port, the
    key user in a PDU's metadata says whose it is.

file_format: 1
