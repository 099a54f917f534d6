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
    hide: ${ 'all' if path else 'none' }
-   id: path
    label: File
    dtype: file_open
    default: ''

value: ${ ngma.Codebook.find(path or name) }

asserts:
- ${ len(path or name) > 0 }

templates:
    imports: from gnuradio import ngma
    var_make: self.${id} = ${id} = ngma.Codebook.find(${path} or ${name})

documentation: |-
    An SCMA codebook, for a link or for the SCMA blocks.

    File: MATLAB, NumPy, CSV or JSON, in place of a built-in one. If it is ambiguous, the error
    says what to add to its name.

file_format: 1
