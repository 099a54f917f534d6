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
    Joins the two parts that a Message Splitter made of each PDU. The parts must arrive at each
    input in the order in which they were made. A part whose partner is lost is logged and
    counted.

    out: whole PDUs, in order.

file_format: 1
