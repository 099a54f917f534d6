id: ngma_loss_meter
label: NGMA Loss Meter
category: '[NGMA]'
flags: [python, throttle]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: window_s
    label: Window (s)
    dtype: real
    default: '2.0'

inputs:
-   domain: message
    id: in

outputs:
-   label: loss
    dtype: float
    multiplicity: ${ config.users }

asserts:
- ${ config.users >= 1 }
- ${ 0.1 <= window_s <= 3600 }

templates:
    imports: from gnuradio import ngma
    make: ngma.loss_meter(${config}, ${window_s})

documentation: |-
    Each user's packet loss, for a QT GUI Number Sink. It counts the gaps in the sequence
    numbers; a window without any packet counts as 100%.

    in: the receiver's PDUs, of all users.

    loss: in percent, ten times a second.

    Link: the ID of an NGMA Link variable.

    Window (s): the time over which packets are counted.

file_format: 1
