id: ngma_qam_mapper
label: NGMA QAM Mapper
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
-   label: bits
    dtype: byte

outputs:
-   label: symbols
    dtype: complex

asserts:
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }

templates:
    imports: from gnuradio import ngma
    make: ngma.qam_mapper(${modulation})

documentation: |-
    Maps bits to QAM symbols.

    bits: unpacked, one in each byte.

    symbols: the constellation's points.

    Modulation: Gray-labelled as in 3GPP TS 38.211, at unit mean energy.

file_format: 1
