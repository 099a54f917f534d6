id: ngma_symbol_estimator
label: NGMA Symbol Estimator
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: symbols
    label: Symbols
    dtype: int
    default: '4'

inputs:
-   label: samples
    dtype: complex

outputs:
-   label: samples
    dtype: complex
-   label: taps
    dtype: complex
    vlen: ${ config.channel_taps }
-   label: noise
    dtype: float

asserts:
- ${ config.transmitters == 1 }
- ${ 1 <= symbols <= max(65536 // (config.waveform.n + config.waveform.prefix), 1) }

templates:
    imports: from gnuradio import ngma
    make: ngma.symbol_estimator(${config}, ${symbols})

documentation: |-
    The link's estimator on a stream of symbols without frames, from the pilots alone. The
    stream must start on a symbol, at the symbol rate.

    samples: prefix + n for each symbol. The output of this name is the input without the
    pilot's echoes.

    taps, noise: for an Equalizer or a Symbol Detector.

    Link: the ID of an NGMA Link variable.

    Symbols: how many are estimated together. On a slow channel, more give a better estimate.

file_format: 1
