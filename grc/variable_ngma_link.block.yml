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
    options: [single, scma, scma-uplink]
    option_labels: [Single user, SCMA downlink, SCMA uplink]
-   id: codebook
    label: Codebook
    dtype: raw
    default: None
    hide: ${ 'all' if access == 'single' else 'none' if codebook else 'part' }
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
-   id: slot_bytes
    label: Slot (bytes)
    dtype: int
    default: '100'
    hide: ${ 'none' if access == 'scma-uplink' else 'all' }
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
    dtype: raw
    default: None
    category: Frame
    hide: part
-   id: channel_taps
    label: Channel Taps
    dtype: raw
    default: None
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
    options: [auto, oamp, cross-domain, lmmse, two-stage, two-stage-printed, turbo, zf, oamp-dense, turbo-dense, mpa, ml]
    option_labels: [Automatic, OAMP, Cross-domain, LMMSE (single user), Two-stage (downlink), Two-stage as printed (downlink), Turbo, Zero forcing, OAMP dense (slow), Turbo dense (slow), Generalised MPA (small uplinks), Exhaustive (tiny symbols)]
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
-   id: iterations
    label: Iterations
    dtype: int
    default: '10'
    category: Receiver
    hide: part
-   id: damping
    label: Damping
    dtype: real
    default: '0.75'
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
-   id: threads
    label: Threads
    dtype: int
    default: '0'
    category: Receiver
    hide: part

value: >-
    ${ ngma.LinkConfig(waveform=waveform, access=access, codebook=codebook,
    allocation=allocation, sample_rate=sample_rate, modulation=modulation,
    code_rate=code_rate, slot_bytes=slot_bytes, samples_per_symbol=samples_per_symbol,
    rolloff=rolloff, n=n, channel_taps=channel_taps, doppler_bins=doppler_bins,
    backoff_db=backoff_db, receiver=receiver, estimator=estimator, iterations=iterations,
    damping=damping, refinements=refinements, ldpc_iterations=ldpc_iterations,
    mpa_iterations=mpa_iterations, mpa_algorithm=mpa_algorithm, threads=threads) }

asserts:
- ${ sample_rate > 0 }
- ${ 0.2 <= code_rate <= 0.9 }
- ${ samples_per_symbol >= 1 + rolloff }
- ${ doppler_bins >= 2 }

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
            'slot_bytes': ${slot_bytes},
            'samples_per_symbol': ${samples_per_symbol},
            'rolloff': ${rolloff},
            'n': ${n},
            'channel_taps': ${channel_taps},
            'doppler_bins': ${doppler_bins},
            'backoff_db': ${backoff_db},
            'receiver': ${receiver},
            'estimator': ${estimator},
            'iterations': ${iterations},
            'damping': ${damping},
            'refinements': ${refinements},
            'ldpc_iterations': ${ldpc_iterations},
            'mpa_iterations': ${mpa_iterations},
            'mpa_algorithm': ${mpa_algorithm},
            'threads': ${threads},
        })

documentation: |-
    The settings that transmitter and receiver share. Give its ID to both, so that they cannot
    disagree. They are fixed while the flowgraph runs.

    Codebook: a built-in name in quotes, or the ID of an NGMA Codebook variable. None is the
    access's own default.

    Allocation: interleaved spreads a codeword's resources over the symbol; localized keeps them
    together.

    Sample Rate: the radio's actual rate, in samples per second.

    Code Rate: from 0.2 to 0.9. It is a ceiling: parity fills a frame's last symbol. The
    receiver reads modulation and rate from each header.

    Slot (bytes): the largest packet of an uplink, whose frames all have one size.

    Samples per Symbol: need not be whole. Both ends must have the same symbol rate.

    Roll-off: of the root-raised-cosine pulse.

    Cells per Symbol: None is 512, or 1024 for an uplink. Pilots and guard take (transmitters +
    1) x Channel Taps x Doppler Bins of them.

    Channel Taps: the symbol periods of delay that prefix and guard cover; the pulse takes about
    five. None is 16, or 20 for an uplink.

    Doppler Bins: the subcarrier spacings of Doppler spread that the guard covers.

    Back-off (dB): the mean power below full scale. No sample exceeds full scale, whatever this
    is.

    Receiver: automatic is OAMP, or cross-domain for a codebook that is not linear.

    Estimator: the threshold has an error floor on real channels, and is there to compare with.

    Iterations: passes of an iterating receiver, at most.

    Damping: the weight of each new message.

    Refinements: further channel estimates while a packet fails.

    Threads: frames decoded at once; 0 suits the machine.

file_format: 1
