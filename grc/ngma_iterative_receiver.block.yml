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

outputs:
-   label: bytes
    dtype: byte
-   domain: message
    id: cells
    optional: true
-   domain: message
    id: delay_doppler
    optional: true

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

    Link: the ID of an NGMA Link variable.

file_format: 1
