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
    Estimates, equalises, detects and decodes. While a packet fails, soft decisions refine the
    estimate for another pass.

    frames: from the Synchronizer.

    bytes: for the Deframer.

    cells: equalised data cells, for a QT GUI Constellation Sink of type Complex Message.

    delay_doppler: the estimated channel in dB, a row of 64 Doppler shifts for each tap, for a
    QT GUI Time Raster Sink of type Float Message. Both come up to ten times a second.

    port_channel: for rate splitting, what each sounding shows: a PDU of the gain from each port,
    with the user in its metadata. Take it to the transmitter.

    Link: the ID of an NGMA Link variable.

file_format: 1
