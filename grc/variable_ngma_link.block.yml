id: variable_ngma_link
label: NGMA Link
category: '[NGMA]'
flags: [show_id, python]

parameters:
-   id: waveform
    label: Waveform
    dtype: string
    default: afdm
    options: [afdm, ofdm, otfs]
    option_labels: [AFDM, OFDM, OTFS]
-   id: access
    label: Access
    dtype: string
    default: single
    options: [single, scma]
    option_labels: [Single user, SCMA downlink]
-   id: codebook
    label: Codebook
    dtype: raw
    default: '''io-downlink'''
    hide: ${ 'all' if access == 'single' else 'none' }
-   id: allocation
    label: Allocation
    dtype: string
    default: interleaved
    options: [interleaved, localized]
    option_labels: [Interleaved, Localized]
    hide: ${ 'all' if access == 'single' else 'part' }
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: 3.84e6
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 16qam, 64qam]
    option_labels: [BPSK, QPSK, 16-QAM, 64-QAM]
    hide: ${ 'none' if access == 'single' else 'all' }
-   id: code_rate
    label: Code Rate
    dtype: real
    default: '0.5'
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: real
    default: '2'
    category: Frame
    hide: part
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.25'
    category: Frame
    hide: part
-   id: n
    label: Cells per Symbol
    dtype: int
    default: '512'
    category: Frame
    hide: part
-   id: channel_taps
    label: Channel Taps
    dtype: int
    default: '16'
    category: Frame
    hide: part
-   id: doppler_bins
    label: Doppler Bins
    dtype: int
    default: '4'
    category: Frame
    hide: part
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '12'
    category: Frame
    hide: part
-   id: receiver
    label: Receiver
    dtype: string
    default: auto
    options: [auto, lmmse, two-stage]
    option_labels: [Automatic, LMMSE (single user), Two-stage (SCMA)]
    category: Receiver
    hide: part
-   id: estimator
    label: Estimator
    dtype: string
    default: basis
    options: [basis, threshold]
    option_labels: [Off-grid basis fit, Textbook threshold]
    category: Receiver
    hide: part
-   id: refinements
    label: Refinements
    dtype: int
    default: '2'
    category: Receiver
    hide: part
-   id: ldpc_iterations
    label: LDPC Iterations
    dtype: int
    default: '20'
    category: Receiver
    hide: part
-   id: mpa_iterations
    label: MPA Iterations
    dtype: int
    default: '5'
    category: Receiver
    hide: ${ 'all' if access == 'single' else 'part' }
-   id: mpa_algorithm
    label: MPA Algorithm
    dtype: string
    default: sum-product
    options: [sum-product, max-log]
    option_labels: [Sum-product, Max-log]
    category: Receiver
    hide: ${ 'all' if access == 'single' else 'part' }

value: >-
    ${ ngma.LinkConfig(waveform=waveform, access=access, codebook=codebook,
    allocation=allocation, sample_rate=sample_rate, modulation=modulation,
    code_rate=code_rate, samples_per_symbol=samples_per_symbol, rolloff=rolloff, n=n,
    channel_taps=channel_taps, doppler_bins=doppler_bins, backoff_db=backoff_db,
    receiver=receiver, estimator=estimator, refinements=refinements,
    ldpc_iterations=ldpc_iterations, mpa_iterations=mpa_iterations,
    mpa_algorithm=mpa_algorithm) }

asserts:
- ${ sample_rate > 0 }
- ${ 0.2 <= code_rate <= 0.9 }
- ${ samples_per_symbol >= 1 + rolloff }
- ${ 2 * channel_taps * doppler_bins < n }

# Keywords are quoted, or Companion would take them for variables of the same name.
templates:
    imports: from gnuradio import ngma
    var_make: |-
        self.${id} = ${id} = ngma.LinkConfig(**{
            'waveform': ${waveform},
            'access': ${access},
            'codebook': ${codebook},
            'allocation': ${allocation},
            'sample_rate': ${sample_rate},
            'modulation': ${modulation},
            'code_rate': ${code_rate},
            'samples_per_symbol': ${samples_per_symbol},
            'rolloff': ${rolloff},
            'n': ${n},
            'channel_taps': ${channel_taps},
            'doppler_bins': ${doppler_bins},
            'backoff_db': ${backoff_db},
            'receiver': ${receiver},
            'estimator': ${estimator},
            'refinements': ${refinements},
            'ldpc_iterations': ${ldpc_iterations},
            'mpa_iterations': ${mpa_iterations},
            'mpa_algorithm': ${mpa_algorithm},
        })

documentation: |-
    The settings that transmitter and receiver share. Give its ID to both, so that they cannot
    disagree. They are fixed while the flowgraph runs.

    Codebook: a built-in name in quotes, or the ID of an NGMA Codebook variable.

    Allocation: interleaved spreads a codeword's resources over the symbol; localized keeps them
    together.

    Sample Rate: the radio's actual rate, in samples per second.

    Code Rate: from 0.2 to 0.9. It is a ceiling: parity fills a frame's last symbol. The
    receiver reads modulation and rate from each header.

    Samples per Symbol: need not be whole. Both ends must have the same symbol rate.

    Roll-off: of the root-raised-cosine pulse.

    Cells per Symbol: pilot and guard take 2 x Channel Taps x Doppler Bins of them.

    Channel Taps: the symbol periods of delay that prefix and guard cover. The pulse takes about
    five.

    Doppler Bins: the subcarrier spacings of Doppler spread that the guard covers.

    Back-off (dB): the mean power below full scale. No sample exceeds full scale, whatever this
    is.

    Estimator: the threshold has an error floor on real channels, and is there to compare with.

    Refinements: further passes while a packet fails, each with a better channel estimate.

file_format: 1
