id: ngma_burst_feeder
label: NGMA Burst Feeder
category: '[NGMA]'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: lead_in_s
    label: Lead-in (s)
    dtype: real
    default: 600e-6
-   id: continuous
    label: Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Bursts, Continuous]

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ config.ports }

outputs:
-   label: out
    dtype: complex
    multiplicity: ${ config.ports }

asserts:
- ${ config.users >= 1 }
- ${ 0 <= lead_in_s <= 0.1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.burst_feeder(${config}, ${lead_in_s}, ${continuous})

documentation: |-
    Goes between the Transmitter and a radio. It hands over each burst in one piece, so that the
    radio cannot run out of samples within it.

    in: the Transmitter's bursts.

    out: the same bursts, for a radio's sink. In a USRP Sink, set the field TSB tag name to
    packet_len.

    Link: the ID of an NGMA Link variable.

    Lead-in (s): zeros before each burst, during which the radio's amplifier settles. The frame
    still starts at its tx_time. The lead-in is shortened where it would reach the burst before.

    Output: choose Bursts for a USRP. Choose Continuous for a SoapySDR radio or a sound card: zeros
    then fill the gaps, and enough of them follow the last burst to push it through the driver's
    queue. Such a stream cannot keep a tx_time.

file_format: 1
