id: ngma_transmitter
label: NGMA Transmitter
category: '[NGMA]'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: user
    label: User
    dtype: int
    default: '0'
    hide: ${ 'none' if getattr(config, 'transmitters', 1) > 1 else 'all' }
-   id: ports
    label: Packet Ports
    dtype: enum
    default: each
    options: [each, shared]
    option_labels: [One for each user, One for all]
    hide: part
-   id: users
    label: Users
    dtype: raw
    default: None
    hide: part
-   id: wired
    label: Wired Outputs
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: message
    id: in
    multiplicity: ${ (users or config.users // config.transmitters) if ports == 'each' else 1 }
    optional: true
-   domain: message
    id: port_channel
    optional: true
    hide: ${ not getattr(config, 'plan', None) or config.ports == 1 }

outputs:
-   label: out
    dtype: complex
    multiplicity: ${ config.ports }

asserts:
- ${ config.users >= 1 }
- ${ wired in (0, config.ports) or not 'the link sends on more ports than this flowgraph wires. Connect each new port of the transmitter, the channel and the receiver, then change Wired Outputs' }
- ${ users is None or 1 <= users <= 64 }
- ${ 0 <= user < config.transmitters }

templates:
    imports: from gnuradio import ngma
    # The keyword is quoted, or Companion would take it for a variable of the same name.
    make: |-
        ngma.transmitter(${config}, ${user}, **{'users': ${users}})

documentation: |-
    Turns packets into bursts. It is a Framer, a Frame Encoder, a Frame Mapper, a Modulator and
    a Burst Shaper in a row.

    in: PDUs of 1 to 4096 bytes. A frame leaves when every user has a packet, or 10 ms after its
    first packet came. In the metadata, tx_time says when the burst starts, and modulation and
    code_rate replace the link's for that frame. A PDU that cannot be sent is logged and
    counted.

    out: each port's bursts, within full scale, tagged packet_len, tx_sob and tx_eob. In a USRP
    Sink, set the field TSB tag name to packet_len.

    port_channel: for rate splitting from several ports, the gains that the receivers have
    measured. The precoders are made anew from each report.

    Link: the ID of an NGMA Link variable.

    User: which of an uplink's transmitters this is.

    Packet Ports: whether each user has a message port, or all share one. On a shared port, the
    key user in a PDU's metadata says whose it is.

    Users: the number of packet ports. Give a number to keep your wires when you change the
    link's access scheme; None follows the link.

    Wired Outputs: how many outputs this flowgraph connects. If the link has another number of
    ports, as it has with two streams, Companion then says so. 0 leaves that check out.

file_format: 1
