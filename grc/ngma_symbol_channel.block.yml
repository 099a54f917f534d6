id: ngma_symbol_channel
label: NGMA Symbol Channel
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: model
    label: Model
    dtype: string
    default: eva
    options: [awgn, epa, eva, etu, equal]
    option_labels: [AWGN, EPA, EVA, ETU, Four equal paths]
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: real
    default: '0'
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: symbols
    label: Symbols
    dtype: int
    default: '4'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: in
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
- ${ doppler_hz >= 0 }
- ${ -50 <= snr_db <= 200 }
- ${ symbols >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.symbol_channel(${config}, ${model}, ${doppler_hz}, ${snr_db}, ${symbols}, ${seed})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    A channel for chains without frames, as the simulator has it. Its paths lie at whole
    samples, and it adds no latency. Two more outputs give the true taps and noise; if you
    estimate the channel, connect those to Null Sinks.

    in: symbols of unit power, from a Modulator.

    samples, taps, noise: what arrives, the true taps of each sample, and the noise's variance.

    Link: the ID of an NGMA Link variable.

    Model: the paths' delays and powers.

    Doppler (Hz): the largest Doppler shift.

    SNR (dB): it holds for an input whose mean power is 1.

    Symbols: after this many symbols, the paths are drawn anew. Give the Symbol Estimator the
    same number.

    Seed: the same seed gives the same fading and noise.

file_format: 1
