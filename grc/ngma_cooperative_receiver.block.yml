id: ngma_cooperative_receiver
label: NGMA Cooperative Receiver
category: '[NGMA]/Receiver Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: node
    label: Node
    dtype: int
    default: '0'
-   id: neighbours
    label: Neighbours
    dtype: int_vector
    default: '[1, 2]'
-   id: rounds
    label: Rounds
    dtype: int
    default: '1'
-   id: timeout_s
    label: Timeout (s)
    dtype: real
    default: '0.05'

inputs:
-   label: frames
    dtype: complex
    multiplicity: ${ config.antennas }
-   domain: message
    id: neighbours
    optional: true

outputs:
-   label: bytes
    dtype: byte
-   domain: message
    id: beliefs
    optional: true
-   domain: message
    id: cells
    optional: true
-   domain: message
    id: delay_doppler
    optional: true

asserts:
- ${ config.users >= 1 }
- ${ 0 <= node < 16 }
- ${ node not in neighbours }
- ${ rounds >= 1 }
- ${ 0 <= timeout_s <= 10 }

templates:
    imports: from gnuradio import ngma
    make: ngma.cooperative_receiver(${config}, ${node}, ${neighbours}, ${rounds}, ${timeout_s})

documentation: |-
    An Iterative Receiver that works together with other receivers of the same downlink, its
    neighbours. They send each other their beliefs: what each has found the cells to be, and how
    sure it is. If no beliefs come, it decodes alone.

    frames: from the Synchronizer.

    neighbours: their beliefs, for example from ZMQ SUB Message Sources. Nothing authenticates
    them.

    bytes: for the Deframer.

    beliefs: its own, for example for a ZMQ PUB Message Sink.

    cells: equalised data cells, for a QT GUI Constellation Sink of type Complex Message.

    delay_doppler: the estimated channel in dB, a row of 64 Doppler shifts for each tap, for a
    QT GUI Time Raster Sink of type Float Message. This port and cells send up to ten messages a
    second.

    Link: the ID of an NGMA Link variable.

    Node: this receiver's number, from 0 to 15.

    Neighbours: the nodes whose beliefs it takes.

    Rounds: how often the receivers exchange and average their beliefs in each pass. One is
    enough where every node hears every other.

    Timeout (s): the longest that a frame waits for neighbours.

file_format: 1
