id: ngma_framer
label: NGMA Framer
category: '[NGMA]/Transmitter Stages'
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
-   domain: message
    id: in
    multiplicity: ${ config.users // config.transmitters if ports == 'each' else 1 }
    optional: true
-   domain: message
    id: port_channel
    optional: true
    hide: ${ not getattr(config, 'plan', None) or config.ports == 1 }

outputs:
-   label: bytes
    dtype: byte

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.framer(${config})

documentation: |-
    Gathers at most one packet from each user into a frame, and adds sequence numbers and CRCs.
    Frames travel as streams with a "frame" tag on their first item, so a block of your own
    between two stages must keep the tags and the number of items.

    in: PDUs of 1 to 4096 bytes. A frame leaves when every user has a packet, or 10 ms after its
    first packet came. A tx_time in the metadata says when the burst starts. A PDU that cannot
    be sent is logged and counted.

    bytes: the frame's packets.

    port_channel: for rate splitting from several ports, the gains that the receivers have
    measured. The precoders are made anew from each report.

    Link: the ID of an NGMA Link variable.

    Packet Ports: whether each user has a message port, or all share one. On a shared port, the
    key user in a PDU's metadata says whose it is.

file_format: 1
