id: ngma_symbol_detector
label: NGMA Symbol Detector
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
-   label: noise
    dtype: float

outputs:
-   label: llr
    dtype: float
    multiplicity: ${ config.users }

asserts:
- ${ config.transmitters == 1 }
- ${ config.plan is None }

templates:
    imports: from gnuradio import ngma
    make: ngma.symbol_detector(${config})

documentation: |-
    The link's receiver, such as OAMP, on symbols without frames or a code. It replaces
    Equalizer, Data Extractor and demapper.

    samples, taps, noise: as for the Equalizer, without the pilot's echoes.

    llr: ln P(0) / P(1), a stream for each user.

    Link: the ID of an NGMA Link variable.

file_format: 1
