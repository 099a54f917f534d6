id: ngma_channel_estimator
label: NGMA Channel Estimator
category: '[NGMA]/Receiver Stages'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: frames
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
- ${ config.users >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.channel_estimator(${config})

documentation: |-
    Estimates the channel from the pilots alone. Its outputs are the Equalizer's inputs.

    frames: from the Synchronizer.

    samples: the input without the pilot's echoes.

    taps: for each sample, a vector of as many taps as the link's Channel Taps.

    noise: the variance of the noise, plus that of the estimate's own error.

    Link: the ID of an NGMA Link variable.

    For a stream without frames, use the Symbol Estimator.

file_format: 1
