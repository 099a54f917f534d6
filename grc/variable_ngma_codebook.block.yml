id: variable_ngma_codebook
label: NGMA Codebook
category: '[NGMA]/Symbols'
flags: [show_id, python]

parameters:
-   id: name
    label: Name
    dtype: string
    default: io-downlink
    options: [io-downlink, io-uplink, huawei, p-cb1, p-cb2, p-cb3, p-cb4, ami-cb1, ami-cb2, max-med, uplink-12, orthogonal]
    option_labels: [I/O-inspired downlink, I/O-inspired uplink, Huawei, P-CB1, P-CB2, P-CB3 (M = 8), P-CB4 (M = 8), AMI-CB1, AMI-CB2 (M = 8), Largest MED, Twelve uplink users, Orthogonal users]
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

    Name: a built-in codebook.

    File: MATLAB, NumPy, CSV or JSON, in place of a built-in one. If it is ambiguous, the error
    says what to add to its name.

file_format: 1
