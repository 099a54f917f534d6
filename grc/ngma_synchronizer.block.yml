id: ngma_synchronizer
label: NGMA Synchronizer
category: '[NGMA]/Receiver Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: false_alarm_probability
    label: False Alarms
    dtype: real
    default: 1e-4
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
-   label: frames
    dtype: complex
    multiplicity: ${ config.antennas }

asserts:
- ${ config.users >= 1 }
- ${ 0 < false_alarm_probability <= 0.01 }

templates:
    imports: from gnuradio import ngma
    make: ngma.synchronizer(${config}, ${false_alarm_probability}, ${live})

documentation: |-
    Finds frames, reads their headers, and removes DC and the carrier and clock offsets. Frames
    travel as streams with a "frame" tag on their first item, so a block of your own between two
    stages must keep the tags and the number of items.

    in: each antenna's samples, at the link's sample rate.

    frames: their symbols at the symbol rate, from the header on. With several antennas, each
    output is a mixture of them, chosen so that the outputs' noise and interference are
    uncorrelated.

    Link: the ID of an NGMA Link variable.

    False Alarms: the chance that one test of the preamble detector takes noise for a frame, at
    any level of noise. A false alarm costs only time.

    Live: turn it on behind a radio, whose samples cannot wait. While more than 0.1 s of them
    are waiting in the source's buffer, weak frames are given up sooner, and the log says so.
    Leave it off for a recording, which then decodes the same on any computer.

file_format: 1
