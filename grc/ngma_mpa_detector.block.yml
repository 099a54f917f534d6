id: ngma_mpa_detector
label: NGMA MPA Detector
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: codebook
    label: Codebook
    dtype: raw
    default: codebook
-   id: n
    label: Cells per Symbol
    dtype: int
    default: '512'
-   id: allocation
    label: Allocation
    dtype: string
    default: interleaved
    options: [interleaved, localized]
    option_labels: [Interleaved, Localized]
-   id: iterations
    label: Iterations
    dtype: int
    default: '5'
-   id: algorithm
    label: Algorithm
    dtype: string
    default: sum-product
    options: [sum-product, max-log]
    option_labels: [Sum-product, Max-log]
-   id: separate_quadrature
    label: Separate Quadrature
    dtype: bool
    default: 'False'
    hide: part

inputs:
-   label: cells
    dtype: complex
-   label: variance
    dtype: float
    multiplicity: ${ 2 if separate_quadrature else 1 }

outputs:
-   label: llr
    dtype: float
    multiplicity: ${ codebook.users }

asserts:
- ${ n > 0 and n % codebook.resources == 0 }
- ${ 1 <= iterations <= 100 }

templates:
    imports: from gnuradio import ngma
    make: ngma.mpa_detector(${codebook}, ${n}, ${allocation}, ${iterations}, ${algorithm}, ${separate_quadrature})

documentation: |-
    Separates SCMA users with the message passing algorithm (MPA).

    cells, variance: each equalised cell and the variance of its noise.

    llr: ln P(0) / P(1), a stream for each user.

    Codebook: the ID of an NGMA Codebook variable.

    Cells per Symbol: it must be a multiple of the number of cells that a codeword spans, which
    is 4 for most codebooks.

    Allocation: interleaved spreads a codeword's resources over the symbol; localized keeps them
    together.

    Iterations: rounds of messages between resources and users.

    Algorithm: sum-product, or the max-log approximation.

    Separate Quadrature: adds an input for the variances of the imaginary parts, where they
    differ from those of the real parts. The Quadrature Realigner gives them.

file_format: 1
