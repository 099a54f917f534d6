id: ngma_quadrature_realigner
label: NGMA Quadrature Realigner
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: n
    label: Cells per Symbol
    dtype: int
    default: '512'
-   id: delay
    label: Delay
    dtype: int
    default: '64'

inputs:
-   label: cells
    dtype: complex
-   label: variance
    dtype: float

outputs:
-   label: cells
    dtype: complex
-   label: variance
    dtype: float
-   label: quadrature
    dtype: float

asserts:
- ${ 0 <= delay < n }

templates:
    imports: from gnuradio import ngma
    make: ngma.quadrature_realigner(${n}, ${delay})

documentation: |-
    Undoes the Quadrature Delay. Its outputs are the inputs of an MPA Detector with Separate
    Quadrature.

    cells, variance: from the Equalizer.

    quadrature: for each cell, the variance of the one that carried its imaginary part.

    Cells per Symbol: the number of cells after which the delay wraps round.

    Delay: in cells. It wraps round within a symbol. Make it so long that the two cells fade
    independently.

file_format: 1
