id: ngma_pilot_canceller
label: NGMA Pilot Canceller
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: samples
    dtype: complex
-   label: taps
    dtype: complex
    vlen: ${ config.channel_taps }

outputs:
-   label: samples
    dtype: complex

asserts:
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.pilot_canceller(${config})

documentation: |-
    Takes the pilot's echoes out, given the taps. With true taps it replaces the Symbol
    Estimator.

    samples: prefix + n for each symbol.

    taps: for each sample t, the h of r[t] = sum h[l] s[t - l].

    Link: the ID of an NGMA Link variable.

file_format: 1
