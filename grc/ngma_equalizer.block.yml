id: ngma_equalizer
label: NGMA Equalizer
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: waveform
    label: Waveform
    dtype: raw
    default: link.waveform
-   id: taps
    label: Taps
    dtype: int
    default: link.channel_taps
-   id: method
    label: Method
    dtype: string
    default: exact
    options: [exact, windowed]
    option_labels: [Exact, Windowed]

inputs:
-   label: samples
    dtype: complex
-   label: taps
    dtype: complex
    vlen: ${ taps }
-   label: noise
    dtype: float

outputs:
-   label: cells
    dtype: complex
-   label: variance
    dtype: float

asserts:
- ${ waveform.n >= 1 }
- ${ 1 <= taps <= waveform.prefix + 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.equalizer(${waveform}, ${taps}, ${method})

documentation: |-
    Undoes the channel with the linear filter of least mean square error (LMMSE), and then
    undoes the Modulator. The channel may change within a symbol. The cells must have been sent
    at unit power.

    samples: prefix + n for each symbol.

    taps: for each sample t, the h of r[t] = sum h[l] s[t - l].

    noise: the noise's variance for each sample. The value at a symbol's last sample is used for
    the whole symbol.

    cells: n unbiased estimates for each symbol.

    variance: the variance of each estimate's error.

    Waveform: the ID of an NGMA Waveform variable, or a link's own as link.waveform.

    Taps: how many each sample has. It may be at most one more than the prefix's length.

    Method: Exact solves for a whole symbol at once. Windowed solves overlapping stretches of
    it, which is faster and loses under 0.1 dB.

file_format: 1
