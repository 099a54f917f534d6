id: ngma_loss_display
label: NGMA Loss Display
category: '[NGMA]'
flags: [python, need_qt_gui]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: window_s
    label: Window (s)
    dtype: real
    default: '2.0'
-   id: title
    label: Title
    dtype: string
    default: Packets lost
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ''
    hide: part

inputs:
-   domain: message
    id: in

asserts:
- ${ config.users >= 1 }
- ${ 0.1 <= window_s <= 3600 }

templates:
    imports: from gnuradio import ngma
    make: |-
        ngma.loss_display(${config}, ${window_s}, ${title})
        ${gui_hint() % f"self.{id}.widget"}

documentation: |-
    Shows each user's packet loss as a bar. It counts the gaps in the sequence numbers; a window
    without any packet counts as 100%. The Loss Meter gives the same as a stream.

    in: the receiver's PDUs, of all users.

    Link: the ID of an NGMA Link variable.

    Window (s): the time over which packets are counted.

    Title: the text above the bars.

    GUI Hint: its place in the window, as for GNU Radio's own displays.

file_format: 1
