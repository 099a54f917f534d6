id: ngma_qam_demapper
label: NGMA QAM Demapper
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 16qam, 64qam, 256qam]
    option_labels: [BPSK, QPSK, 16-QAM, 64-QAM, 256-QAM]

inputs:
-   label: symbols
    dtype: complex
-   label: variance
    dtype: float

outputs:
-   label: llr
    dtype: float

asserts:
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }

templates:
    imports: from gnuradio import ngma
    make: ngma.qam_demapper(${modulation})

documentation: |-
    Turns QAM symbols into an exact log-likelihood ratio (LLR) for each bit.

    symbols, variance: each symbol and the variance of its complex noise.

    llr: ln P(0) / P(1) for each bit.

    Modulation: Gray-labelled as in 3GPP TS 38.211, at unit mean energy.

file_format: 1
