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
    LMMSE equalisation and demodulation for a channel that changes within a symbol. The cells
    must have been sent at unit power.

    samples: prefix + n for each symbol.

    taps: for each sample t, the h of r[t] = sum h[l] s[t - l].

    noise: its variance; the value at a symbol's last sample is used.

    cells: n unbiased estimates for each symbol.

    variance: of their errors.

    Waveform: the ID of an NGMA Waveform variable, or a link's own as link.waveform.

    Taps: at most one more than the prefix.

    Method: windowed is faster and loses under 0.1 dB.

file_format: 1
