id: ngma_slot_timer
label: NGMA Slot Timer
category: '[NGMA]/Uplink'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: radio
    label: USRP Sink
    dtype: name
    default: radio_out
-   id: interval_s
    label: Interval (s)
    dtype: real
    default: '0.01'
-   id: lead_s
    label: Lead (s)
    dtype: real
    default: '0.1'

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out

asserts:
- ${ config.users >= 1 }
- ${ interval_s > 0 }
- ${ lead_s >= 0 }

templates:
    imports: from gnuradio import ngma
    make: 'ngma.slot_timer(${config}, lambda: self.${radio}.get_time_now().get_real_secs(), ${interval_s}, ${lead_s})'

documentation: |-
    Gives each PDU the tx_time of the next free slot, so that an uplink's users send together.

    Link: the ID of an NGMA Link variable.

    USRP Sink: the ID of the block whose radio's clock gives the time.

    Interval (s): slots start at the multiples of this time. If it divides a second, radios that
    share a pulse per second share the slots.

    Lead (s): the time that a packet needs to reach the radio.

file_format: 1
