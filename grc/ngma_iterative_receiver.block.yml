id: ngma_iterative_receiver
label: NGMA Iterative Receiver
category: '[NGMA]/Receiver Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: frames
    dtype: complex
    multiplicity: ${ config.antennas }

outputs:
-   label: bytes
    dtype: byte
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

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.iterative_receiver(${config})

documentation: |-
    Estimates, equalises, detects and decodes. If a packet fails, it uses what the decoder has
    learnt to estimate the channel better, and tries again.

    frames: from the Synchronizer.

    bytes: for the Deframer.

    cells: equalised data cells, for a QT GUI Constellation Sink of type Complex Message.

    delay_doppler: the estimated channel in dB, a row of 64 Doppler shifts for each tap, for a
    QT GUI Time Raster Sink of type Float Message. This port and cells send up to ten messages a
    second.

    port_channel: for rate splitting from several ports. After each sounding, it gives a PDU
    with the measured gain from each port, and the user in its metadata. Connect it to the
    Transmitter's port of the same name.

    Link: the ID of an NGMA Link variable.

file_format: 1
