id: ngma_message_splitter
label: NGMA Message Splitter
category: '[NGMA]/Rate Splitting'
flags: [python]

parameters:
-   id: share
    label: Common Share
    dtype: real
    default: '0.5'

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: common
-   domain: message
    id: private

asserts:
- ${ 0 <= share <= 1 }

templates:
    imports: from gnuradio import ngma
    make: ngma.message_splitter(${share})
    callbacks:
    - set_share(${share})

documentation: |-
    Cuts each PDU into a common and a private part, for a rate-splitting chain of your own. The
    NGMA Transmitter does this on its own.

    common, private: the start and the rest, both with the metadata and a split_index.

    Common Share: the share of each PDU's bytes that goes to common, from 0 to 1.

file_format: 1
