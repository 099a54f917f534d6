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
-   id: users
    label: Users
    dtype: raw
    default: None
    hide: part

inputs:
-   domain: message
    id: in

outputs:
-   label: loss
    dtype: float
    multiplicity: ${ users or config.users }

asserts:
- ${ config.users >= 1 }
- ${ users is None or 1 <= users <= 64 }
- ${ 0.1 <= window_s <= 3600 }

templates:
    imports: from gnuradio import ngma
    make: ngma.loss_meter(${config}, ${window_s}, ${users})

documentation: |-
    Each user's packet loss, for a QT GUI Number Sink. It counts the gaps in the sequence
    numbers; a window without any packet counts as 100%.

    in: the receiver's PDUs, of all users.

    loss: in percent, ten times a second.

    Link: the ID of an NGMA Link variable.

    Window (s): the time over which packets are counted.

    Users: the number of outputs. Give a number to keep your wires when you change the link's
    access scheme; None follows the link.

file_format: 1
