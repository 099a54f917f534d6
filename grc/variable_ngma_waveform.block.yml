id: variable_ngma_waveform
label: NGMA Waveform
category: '[NGMA]/Symbols'
flags: [show_id, python]

parameters:
-   id: waveform
    label: Waveform
    dtype: enum
    default: afdm
    options: [afdm, ofdm, otfs, gfdm, ocdm, dft-s-ofdm]
    option_labels: [AFDM, OFDM, OTFS, GFDM, OCDM, DFT-spread OFDM]
-   id: n
    label: Cells per Symbol
    dtype: int
    default: '448'
-   id: prefix
    label: Prefix
    dtype: int
    default: '16'
-   id: c1
    label: c1
    dtype: real
    default: 4 / 896
    hide: ${ 'none' if waveform == 'afdm' else 'all' }
-   id: c2
    label: c2
    dtype: real
    default: '0'
    hide: ${ 'none' if waveform == 'afdm' else 'all' }
-   id: doppler_bins
    label: Doppler Bins
    dtype: int
    default: '4'
    hide: ${ 'none' if waveform == 'otfs' else 'all' }
-   id: subsymbols
    label: Subsymbols
    dtype: int
    default: '7'
    hide: ${ 'none' if waveform == 'gfdm' else 'all' }
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.5'
    hide: ${ 'none' if waveform == 'gfdm' else 'all' }
-   id: prototype
    label: Prototype
    dtype: string
    default: rc
    options: [rc, rrc]
    option_labels: [Raised cosine, Root raised cosine]
    hide: ${ 'none' if waveform == 'gfdm' else 'all' }

value: >-
    ${ ngma.Afdm(n, prefix, c1, c2) if waveform == 'afdm' else ngma.Ofdm(n, prefix) if waveform ==
    'ofdm' else ngma.Gfdm(n // subsymbols, subsymbols, rolloff, prefix, prototype) if waveform
    == 'gfdm' else ngma.Otfs(n // doppler_bins, doppler_bins, prefix) if waveform == 'otfs'
    else ngma.make_waveform(waveform, n, prefix) }

asserts:
- ${ 0 <= prefix <= n }
- ${ waveform != 'otfs' or n % doppler_bins == 0 }
- ${ waveform != 'gfdm' or n % subsymbols == 0 }

templates:
    imports: from gnuradio import ngma
    var_make: |-
        self.${id} = ${id} = \
        % if waveform == 'afdm':
        ngma.Afdm(${n}, ${prefix}, ${c1}, ${c2})
        % elif waveform == 'ofdm':
        ngma.Ofdm(${n}, ${prefix})
        % elif waveform == 'gfdm':
        ngma.Gfdm((${n}) // (${subsymbols}), ${subsymbols}, ${rolloff}, ${prefix}, ${prototype})
        % elif waveform == 'otfs':
        ngma.Otfs((${n}) // (${doppler_bins}), ${doppler_bins}, ${prefix})
        % else:
        ngma.make_waveform('${waveform}', ${n}, ${prefix})
        % endif

documentation: |-
    A waveform for the modulator, demodulator and equalizer, where they are used without a link.

    Waveform, Cells per Symbol: the transform and its size.

    Prefix: in samples; at least the longest delay.

    c1: AFDM's first parameter, which sets how fast its chirps sweep. ngma.plan_waveform picks
    it for a channel.

    c2: AFDM's second parameter, which turns the phase of each cell.

    Doppler Bins: one side of OTFS's grid. It must divide the number of cells, and the quotient
    is the number of delay bins.

    Subsymbols: the cells on each GFDM subcarrier. It must be odd and divide the number of
    cells, and the quotient is the number of subcarriers.

    Roll-off, Prototype: the roll-off and the shape of GFDM's pulse, which is a raised cosine or
    a root raised cosine.

file_format: 1
