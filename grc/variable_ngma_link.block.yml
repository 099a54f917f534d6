id: variable_ngma_link
label: NGMA Link
category: '[NGMA]'
flags: [show_id, python]

parameters:
-   id: waveform
    label: Waveform
    dtype: string
    default: afdm
    options: [afdm, ofdm, otfs, gfdm]
    option_labels: [AFDM, OFDM, OTFS, GFDM]
-   id: access
    label: Access
    dtype: string
    default: single
    options: [single, scma, scma-uplink, rsma]
    option_labels: [Single user, SCMA downlink, SCMA uplink, Rate splitting]
-   id: codebook
    label: Codebook
    dtype: raw
    default: None
    hide: ${ 'all' if 'scma' not in access else 'none' if codebook else 'part' }
-   id: allocation
    label: Allocation
    dtype: string
    default: interleaved
    options: [interleaved, localized]
    option_labels: [Interleaved, Localized]
    hide: ${ 'part' if 'scma' in access else 'all' }
-   id: quadrature_delay
    label: Quadrature Delay
    dtype: int
    default: '0'
    hide: ${ 'all' if access != 'scma' else 'none' if quadrature_delay else 'part' }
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
    hide: ${ 'none' if 'scma' not in access else 'all' }
-   id: code_rate
    label: Code Rate
    dtype: raw
    default: None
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
-   id: subsymbols
    label: Subsymbols
    dtype: int
    default: '7'
    category: Frame
    hide: ${ 'part' if waveform == 'gfdm' else 'all' }
-   id: gfdm_rolloff
    label: GFDM Roll-off
    dtype: real
    default: '0.5'
    category: Frame
    hide: ${ 'part' if waveform == 'gfdm' else 'all' }
-   id: prototype
    label: Prototype
    dtype: string
    default: rc
    options: [rc, rrc]
    option_labels: [Raised cosine, Root raised cosine]
    category: Frame
    hide: ${ 'part' if waveform == 'gfdm' else 'all' }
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
    options: [auto, oamp, cross-domain, lmmse, two-stage, two-stage-printed, turbo, zf, oamp-dense, turbo-dense, mpa, ml, sic-free, sic, joint, bicm, mf, mmse, bep, bep-smud, hybrid]
    option_labels: [Automatic, OAMP, Cross-domain, LMMSE (single user), Two-stage (downlink), Two-stage as printed (downlink), Turbo, Zero forcing, OAMP dense (slow), Turbo dense (slow), Generalised MPA (small uplinks), Exhaustive (tiny symbols), SIC-free (rate splitting), SIC (rate splitting), Joint (rate splitting), BICM (downlink), Matched filter, Dense MMSE (slow), BEP (slow), BEP with look-up table (slow), Hybrid MMSE and BEP (slow)]
    category: Receiver
    hide: part
-   id: estimator
    label: Estimator
    dtype: string
    default: basis
    options: [basis, threshold, frequency]
    option_labels: [Off-grid basis fit, Textbook threshold, Frequency domain (rate splitting)]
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
    dtype: raw
    default: None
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
    hide: ${ 'part' if 'scma' in access else 'all' }
-   id: mpa_algorithm
    label: MPA Algorithm
    dtype: string
    default: sum-product
    options: [sum-product, max-log]
    option_labels: [Sum-product, Max-log]
    category: Receiver
    hide: ${ 'part' if 'scma' in access else 'all' }
-   id: hybrid_snr_db
    label: Hybrid SNR (dB)
    dtype: real
    default: '24'
    category: Receiver
    hide: ${ 'part' if receiver == 'hybrid' else 'all' }
-   id: threads
    label: Threads
    dtype: int
    default: '0'
    category: Receiver
    hide: part
-   id: users
    label: Users
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: c1_prime
    label: c1'
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: guard
    label: Guard
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: pilot_db
    label: Pilot (dB)
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: pilot_layout
    label: Pilot Layout
    dtype: string
    default: clean
    options: [clean, extra-data]
    option_labels: [Clean pilot, Pilot with extra data]
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: common_modulation
    label: Common Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 16qam, 64qam]
    option_labels: [BPSK, QPSK, 16-QAM, 64-QAM]
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: common_load
    label: Common Load
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: power_ratio_db
    label: Power Ratio (dB)
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: common_rate
    label: Common Rate
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: private_rate
    label: Private Rate
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: common_share
    label: Common Share
    dtype: raw
    default: None
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: plan_snr_db
    label: Plan for SNR (dB)
    dtype: real
    default: '25'
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: port_channel
    label: Port Channel
    dtype: raw
    default: '[]'
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }
-   id: precoders
    label: Precoders
    dtype: raw
    default: '''zero-forcing'''
    category: Rate Splitting
    hide: ${ 'part' if access == 'rsma' else 'all' }

value: >-
    ${ ngma.LinkConfig(waveform=waveform, access=access, codebook=codebook,
    allocation=allocation, quadrature_delay=quadrature_delay, sample_rate=sample_rate,
    modulation=modulation, code_rate=code_rate, slot_bytes=slot_bytes,
    samples_per_symbol=samples_per_symbol, rolloff=rolloff, n=n, channel_taps=channel_taps,
    doppler_bins=doppler_bins, subsymbols=subsymbols, gfdm_rolloff=gfdm_rolloff,
    prototype=prototype, backoff_db=backoff_db, receiver=receiver, estimator=estimator,
    iterations=iterations, damping=damping, refinements=refinements,
    ldpc_iterations=ldpc_iterations, mpa_iterations=mpa_iterations,
    mpa_algorithm=mpa_algorithm, hybrid_snr_db=hybrid_snr_db, threads=threads, users=users,
    c1_prime=c1_prime, guard=guard, pilot_db=pilot_db, pilot_layout=pilot_layout,
    common_modulation=common_modulation, common_load=common_load,
    power_ratio_db=power_ratio_db, common_rate=common_rate, private_rate=private_rate,
    common_share=common_share, plan_snr_db=plan_snr_db, port_channel=port_channel,
    precoders=precoders) }

asserts:
- ${ sample_rate > 0 }
- ${ code_rate is None or 0.2 <= code_rate <= 0.9 }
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
            'quadrature_delay': ${quadrature_delay},
            'sample_rate': ${sample_rate},
            'modulation': ${modulation},
            'code_rate': ${code_rate},
            'slot_bytes': ${slot_bytes},
            'samples_per_symbol': ${samples_per_symbol},
            'rolloff': ${rolloff},
            'n': ${n},
            'channel_taps': ${channel_taps},
            'doppler_bins': ${doppler_bins},
            'subsymbols': ${subsymbols},
            'gfdm_rolloff': ${gfdm_rolloff},
            'prototype': ${prototype},
            'backoff_db': ${backoff_db},
            'receiver': ${receiver},
            'estimator': ${estimator},
            'iterations': ${iterations},
            'damping': ${damping},
            'refinements': ${refinements},
            'ldpc_iterations': ${ldpc_iterations},
            'mpa_iterations': ${mpa_iterations},
            'mpa_algorithm': ${mpa_algorithm},
            'hybrid_snr_db': ${hybrid_snr_db},
            'threads': ${threads},
            'users': ${users},
            'c1_prime': ${c1_prime},
            'guard': ${guard},
            'pilot_db': ${pilot_db},
            'pilot_layout': ${pilot_layout},
            'common_modulation': ${common_modulation},
            'common_load': ${common_load},
            'power_ratio_db': ${power_ratio_db},
            'common_rate': ${common_rate},
            'private_rate': ${private_rate},
            'common_share': ${common_share},
            'plan_snr_db': ${plan_snr_db},
            'port_channel': ${port_channel},
            'precoders': ${precoders},
        })

documentation: |-
    The settings that transmitter and receiver share. Give its ID to both, so that they cannot
    disagree. They are fixed while the flowgraph runs.

    Waveform: AFDM, OTFS and OFDM have the same overhead.

    Access: one user; six who share a downlink or an uplink by SCMA; or rate splitting.

    Codebook: a built-in name in quotes, or the ID of an NGMA Codebook variable. None is the
    access's own default.

    Allocation: interleaved spreads a codeword's resources over the symbol; localized keeps them
    together.

    Quadrature Delay: the cells by which the imaginary parts follow the real ones, for signal-
    space diversity.

    Sample Rate: the radio's actual rate, in samples per second.

    Modulation: of a single user, or of the private streams.

    Code Rate: from 0.2 to 0.9; None is 0.5, or 0.9 for rate splitting. It is a ceiling: parity
    fills a frame's last symbol. The receiver reads modulation and rate from each header.

    Slot (bytes): the largest packet of an uplink, whose frames all have one size.

    Samples per Symbol: need not be whole. Both ends must have the same symbol rate.

    Roll-off: of the root-raised-cosine pulse.

    Cells per Symbol: None is 512, or 1024 for an uplink. Pilots and guard take (transmitters +
    1) x Channel Taps x Doppler Bins of them.

    Channel Taps: the symbol periods of delay that prefix and guard cover; the pulse takes about
    five. None is 16, or 20 for an uplink.

    Doppler Bins: the subcarrier spacings of Doppler spread that the guard covers.

    Subsymbols: of GFDM; odd.

    GFDM Roll-off, Prototype: of its pulse, a raised cosine or its root.

    Back-off (dB): the mean power below full scale. No sample exceeds full scale, whatever this
    is.

    Receiver: automatic is OAMP; cross-domain for a codebook that is not linear; BICM with a
    quadrature delay; or joint for rate splitting, whose planner provides for this receiver.

    Estimator: the threshold has an error floor on real channels, and is there to compare with.

    Iterations: passes of an iterating receiver, at most.

    Damping: the weight of each new message.

    Refinements: further channel estimates while a packet fails. None is 2, or 5 for an uplink.

    LDPC Iterations, MPA Iterations: in each pass; the decoder stops once its checks hold.

    MPA Algorithm: sum-product, or the max-log approximation.

    Hybrid SNR (dB): above which the hybrid receiver is BEP with the look-up table.

    Threads: frames decoded at once; 0 suits the machine.

    Users: None is 2, or the rows of Port Channel.

    c1': the chirp rate times twice the cells. None is Doppler Bins.

    Guard: empty cells on each side of the pilot. None is as far as its echoes reach.

    Pilot (dB): its energy over a cell's mean. None is a fifth of the symbol.

    Pilot Layout: clean, or with extra common data in the pilot's residue class.

    Common Modulation: of the stream that all users decode.

    Plan for SNR (dB): what the planner provides for.

    Common Load: the share of its cells that the common stream fills. The planner chooses this
    and the next four where they are None.

    Power Ratio (dB): of a common cell over a private subcarrier.

    Common Rate, Private Rate: the streams' code rates.

    Common Share: of each packet.

    Port Channel: for several transmit ports: a row of gains for each user.

    Precoders: that, 'matched', or a row of port weights for each stream, the common one first.

file_format: 1
