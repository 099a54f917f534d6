id: ngma_message_merger
label: NGMA Message Merger
category: '[NGMA]/Rate Splitting'
flags: [python]

inputs:
-   domain: message
    id: common
-   domain: message
    id: private

outputs:
-   domain: message
    id: out

templates:
    imports: from gnuradio import ngma
    make: ngma.message_merger()

documentation: |-
    Joins the parts of one Message Splitter again. Each path must keep their order. A part whose
    partner is lost is logged and counted.

    out: whole PDUs, in order.

file_format: 1
