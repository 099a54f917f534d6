id: ngma_rsma_combiner
label: NGMA RSMA Combiner
category: '[NGMA]/Rate Splitting'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: common
    dtype: complex
    vlen: ${ ngma.Rsma(config).common_cells.size }
-   label: private
    dtype: complex
    vlen: ${ ngma.Rsma(config).private_cells.shape[1] }
    multiplicity: ${ config.users }

outputs:
-   label: cells
    dtype: complex

asserts:
- ${ config.users >= 1 }
- ${ config.plan is not None }

templates:
    imports: from gnuradio import ngma
    make: ngma.rsma_combiner(${config})

documentation: |-
    Puts the common stream on the link's waveform and the private ones on OFDM, at the planned
    powers, and adds the pilot. For another port than the first, give link.replace(port=1).

    common, private: a vector of each stream's points for every symbol, at unit power.

    cells: whole symbols, for a Modulator with the link's waveform.

    Link: the ID of an NGMA Link variable.

file_format: 1
