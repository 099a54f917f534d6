id: ngma_scma_encoder
label: NGMA SCMA Encoder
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
-   id: user
    label: User
    dtype: raw
    default: None

inputs:
-   label: bits
    dtype: byte
    multiplicity: ${ codebook.users if user is None else 1 }

outputs:
-   label: cells
    dtype: complex

asserts:
- ${ n > 0 and n % codebook.resources == 0 }
- ${ user is None or 0 <= user < codebook.users }

templates:
    imports: from gnuradio import ngma
    make: ngma.scma_encoder(${codebook}, ${n}, ${allocation}, ${user})

documentation: |-
    Maps users' bits to sparse codewords.

    bits: unpacked, a stream for each user.

    cells: whole symbols.

    Codebook: the ID of an NGMA Codebook variable.

    Cells per Symbol: it must be a multiple of the number of cells that a codeword spans, which
    is 4 for most codebooks.

    Allocation: interleaved spreads a codeword's resources over the symbol; localized keeps them
    together.

    User: a number from 0 for that user's codewords alone, as in an uplink; None for the sum of
    all users'.

file_format: 1
