id: ngma_data_extractor
label: NGMA Data Extractor
category: '[NGMA]/Symbols'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link

inputs:
-   label: cells
    dtype: complex
-   label: variance
    dtype: float

outputs:
-   label: data
    dtype: complex
-   label: variance
    dtype: float

asserts:
- ${ config.transmitters == 1 }
- ${ config.plan is None }

templates:
    imports: from gnuradio import ngma
    make: ngma.data_extractor(${config})

documentation: |-
    Undoes the Pilot Inserter: it keeps only the data cells, and gives them the scale that they
    had before it.

    cells, variance: whole symbols, from an Equalizer.

    data: for a QAM Demapper or an MPA Detector, with its variance.

    Link: the ID of an NGMA Link variable.

file_format: 1
