id: ngma_error_rate
label: NGMA Error Rate
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: streams
    label: Streams
    dtype: int
    default: '1'
-   id: interval
    label: Interval
    dtype: int
    default: '1000'

inputs:
-   label: bits
    dtype: byte
    multiplicity: ${ streams }
-   label: llr
    dtype: float
    multiplicity: ${ streams }

outputs:
-   label: rate
    dtype: float

asserts:
- ${ 1 <= streams <= 64 }
- ${ interval >= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.error_rate(${streams}, ${interval})

documentation: |-
    The bit error rate so far, over all streams, for a QT GUI Number Sink. An LLR of 0 counts as
    half an error.

    bits: what was sent, unpacked.

    llr: ln P(0) / P(1) of the same bits.

    Streams: how many pairs of inputs, all at one rate.

    Interval: it gives one output for this many bits of each stream.

file_format: 1
