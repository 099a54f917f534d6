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
- ${ users is None or 1 <= users <= 64 }
- ${ 0 <= user < config.transmitters }

templates:
    imports: from gnuradio import ngma
    # The keyword is quoted, or Companion would take it for a variable of the same name.
    make: |-
        ngma.transmitter(${config}, ${user}, **{'users': ${users}})

documentation: |-
    Turns packets into bursts. It wires Framer, Frame Encoder, Frame Mapper, Modulator and Burst
    Shaper.

    in: PDUs of 1 to 4096 bytes. A frame leaves when every user has a packet, or 10 ms after its
    first came. In the metadata, tx_time times the burst, and modulation and code_rate replace
    the link's for that frame. A PDU that cannot be sent is logged and counted.

    out: each port's bursts, within full scale, tagged packet_len, tx_sob and tx_eob. Give a USRP Sink
    packet_len as its TSB tag name.

    port_channel: for rate splitting with several ports, the receivers' reports. The precoders
    follow them.

    Link: the ID of an NGMA Link variable.

    User: which of an uplink's transmitters this is.

    Packet Ports: one for each user, or one for all with the user in each PDU's metadata.

    Users: the number of ports, so that they stay when the link's access changes. None is the
    link's users.

file_format: 1
