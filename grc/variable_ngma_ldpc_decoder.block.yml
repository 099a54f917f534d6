id: variable_ngma_ldpc_decoder
label: 5G NR LDPC Decoder Definition
category: '[NGMA]/Symbols'
flags: [show_id, python]

parameters:
-   id: k
    label: Information Bits
    dtype: int
    default: '1365'
-   id: n
    label: Coded Bits
    dtype: int
    default: '2048'
-   id: iterations
    label: Iterations
    dtype: int
    default: '20'
-   id: algorithm
    label: Algorithm
    dtype: string
    default: min-sum
    options: [min-sum, sum-product, 8-bit]
    option_labels: [Min-sum, Sum-product, 8-bit]

value: ${ ngma.ldpc_decoder(k, n, iterations, algorithm) }

asserts:
- ${ 1 <= k <= 8448 }
- ${ n > k }
- ${ 1 <= iterations <= 1000 }

templates:
    imports: from gnuradio import ngma
    var_make: self.${id} = ${id} = ngma.ldpc_decoder(${k}, ${n}, ${iterations}, ${algorithm})

documentation: |-
    The LDPC code of 3GPP TS 38.212, for GNU Radio's FEC Extended, Tagged and Async Decoder
    blocks. There a positive soft bit means 1, so negate the LLRs of the NGMA demappers.

    Information Bits: the data bits in a codeword, up to 8448. A tagged frame or a PDU may have
    fewer bits, or a multiple of this number. One of any other length is logged, and comes out
    empty. Use the same kind of FEC block at both ends.

    Coded Bits: the length of a codeword, which may be any larger number. The standard's base
    graph and rate matching follow from these two numbers.

    Iterations: the most that the decoder makes. It stops earlier when every parity check holds.

    Algorithm: min-sum takes soft bits of any scale. Sum-product is a little better, and needs
    true LLRs. So does 8-bit, which is a coarser sum-product at nearly twice the speed.

file_format: 1
