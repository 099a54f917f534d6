id: ngma_receiver
label: NGMA Receiver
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
    hide: ${ 'part' if getattr(config, 'plan', None) else 'all' }
-   id: ports
    label: Packet Ports
    dtype: enum
    default: each
    options: [each, shared]
    option_labels: [One for each user, One for all]
    hide: part
-   id: sensing
    label: Sensing
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: part
-   id: live
    label: Live
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ config.antennas }

outputs:
-   domain: message
    id: out
    multiplicity: ${ config.users if ports == 'each' else 1 }
    optional: true
-   domain: message
    id: cells
    optional: true
-   domain: message
    id: delay_doppler
    optional: true
-   domain: message
    id: port_channel
    optional: true
    hide: ${ not getattr(config, 'plan', None) }
-   domain: message
    id: paths
    optional: true
    hide: ${ not sensing }
-   domain: message
    id: map
    optional: true
    hide: ${ not sensing }

asserts:
- ${ config.users >= 1 }
- ${ 0 <= user < config.users }

templates:
    imports: from gnuradio import ngma
    make: ngma.receiver(${config}, ${user}, sensing=${sensing}, live=${live})

documentation: |-
    Finds bursts and decodes their packets. It is a Synchronizer, an Iterative Receiver and a
    Deframer in a row.

    in: each antenna's samples, at the link's sample rate, at any level.

    out: each packet that passes its CRC, as a PDU. Its metadata holds user, sequence, more,
    snr_db, cfo_hz and, from a radio, rx_time.

    cells: equalised data cells, for a QT GUI Constellation Sink of type Complex Message.

    delay_doppler: the estimated channel in dB, a row of 64 Doppler shifts for each tap, for a
    QT GUI Time Raster Sink of type Float Message. This port and cells send up to ten messages a
    second.

    port_channel: for rate splitting from several ports. After each sounding, it gives a PDU
    with the measured gain from each port, and the user in its metadata. Connect it to the
    Transmitter's port of the same name.

    paths and map: with Sensing on, the same as the outputs of an NGMA Sensor.

    Link: the ID of an NGMA Link variable.

    User: which user this receiver is. It counts only for rate splitting from several ports,
    where each receiver reads its own private stream.

    Packet Ports: whether each user has a message port, or all share one. On a shared port, the
    key user in a PDU's metadata says whose it is.

    Sensing: five times a second, takes one frame and finds the paths over which it came. That
    runs on a thread of its own.

    Live: turn it on behind a radio, whose samples cannot wait. While more than 0.1 s of them
    are waiting in the source's buffer, weak frames are given up sooner, and the log says so.
    Leave it off for a recording, which then decodes the same on any computer.

file_format: 1
