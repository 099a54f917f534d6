id: ngma_quadrature_delay
label: NGMA Quadrature Delay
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

outputs:
-   label: cells
    dtype: complex

asserts:
- ${ 0 <= delay < n }

templates:
    imports: from gnuradio import ngma
    make: ngma.quadrature_delay(${n}, ${delay})

documentation: |-
    Signal-space diversity: sends each cell's imaginary part on a later cell, so that the two
    parts fade apart.

    cells: whole symbols, in and out.

    Cells per Symbol: the number of cells after which the delay wraps round.

    Delay: in cells. It wraps round within a symbol. Make it so long that the two cells fade
    independently.

file_format: 1
