id: variable_ngma_ldpc_encoder
label: 5G NR LDPC Encoder Definition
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

value: ${ ngma.ldpc_encoder(k, n) }

asserts:
- ${ 1 <= k <= 8448 }
- ${ n > k }

templates:
    imports: from gnuradio import ngma
    var_make: self.${id} = ${id} = ngma.ldpc_encoder(${k}, ${n})

documentation: |-
    The LDPC code of 3GPP TS 38.212, for GNU Radio's FEC Extended, Tagged and Async Encoder
    blocks. Bits are unpacked.

    Information Bits: the data bits in a codeword, up to 8448. A tagged frame or a PDU may have
    fewer bits, or a multiple of this number. One of any other length is logged, and comes out
    empty. Use the same kind of FEC block at both ends.

    Coded Bits: the length of a codeword, which may be any larger number. The standard's base
    graph and rate matching follow from these two numbers.

file_format: 1
