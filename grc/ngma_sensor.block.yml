id: ngma_sensor
label: NGMA Sensor
category: '[NGMA]'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: interval_s
    label: Interval (s)
    dtype: real
    default: '0.2'
-   id: false_alarm
    label: False Alarm
    dtype: real
    default: 1e-3

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ config.antennas }

outputs:
-   domain: message
    id: paths
    optional: true
-   domain: message
    id: map
    optional: true

asserts:
- ${ config.transmitters * config.ports == 1 }
- ${ 0 <= interval_s <= 3600 }
- ${ 1e-12 <= false_alarm <= 0.5 }

templates:
    imports: from gnuradio import ngma
    make: ngma.sensor(${config}, ${interval_s}, ${false_alarm})

documentation: |-
    Decodes a frame, and uses it as a radar pulse: it finds the paths over which the frame came.

    in: each antenna's samples, as for the Receiver. Paths are found for the first antenna only.

    paths: a dictionary with time_s and snr_db, and the vectors delay_s, doppler_hz and
    power_db, with an entry for each path. All three are relative to the strongest path.

    map: a PDU of power in dB, for a QT GUI Time Raster Sink of type Float Message. Its rows are
    delays, half a symbol period apart, from -4 periods to the link's Channel Taps. Each row has
    128 Doppler shifts across the link's range. Its metadata holds those axes, as delay_s and
    doppler_hz.

    Link: the ID of an NGMA Link variable. It must have one transmitter with one port.

    Interval (s): how much signal passes between two frames that it looks at. With 0 it looks at
    every frame, and the flowgraph must wait for it.

    False Alarm: the chance, for each frame, that noise is listed as a path.

file_format: 1
