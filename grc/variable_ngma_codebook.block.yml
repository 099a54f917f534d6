id: variable_ngma_codebook
label: NGMA Codebook
category: '[NGMA]/Symbols'
flags: [show_id, python]

parameters:
-   id: name
    label: Name
    dtype: string
    default: io-downlink
    options: [io-downlink, io-uplink, huawei]
    option_labels: [I/O-inspired downlink, I/O-inspired uplink, Huawei]

value: ${ ngma.Codebook.named(name) }

asserts:
- ${ len(name) > 0 }

templates:
    imports: from gnuradio import ngma
    var_make: self.${id} = ${id} = ngma.Codebook.named(${name})

documentation: |-
    A built-in SCMA codebook, for a link or for the SCMA blocks. For your own, put
    ngma.Codebook(array) in their Codebook field, with an array of K resources, M codewords and
    J users.

file_format: 1
