id: ngma_rsma_splitter
label: NGMA RSMA Splitter
category: '[NGMA]/Rate Splitting'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: cells
    dtype: complex

outputs:
-   label: common
    dtype: complex
    vlen: ${ ngma.Rsma(config).common_cells.size }
-   label: private
    dtype: complex
    vlen: ${ ngma.Rsma(config).private_cells.shape[1] }
    multiplicity: ${ config.users }

asserts:
- ${ config.users >= 1 }
- ${ config.plan is not None }

templates:
    imports: from gnuradio import ngma
    make: ngma.rsma_splitter(${config})

documentation: |-
    Undoes the RSMA Combiner: it reads the common stream from the link's waveform and the
    private ones from OFDM. It cancels nothing, so each still has the other in it as
    interference.

    cells: from a Demodulator or an Equalizer with the link's waveform.

    common, private: a vector of each stream's points for every symbol, at unit power.

    Link: the ID of an NGMA Link variable.

file_format: 1
