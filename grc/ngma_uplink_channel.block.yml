id: ngma_uplink_channel
label: NGMA Uplink Channel
category: '[NGMA]/Uplink'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: max_cfo_hz
    label: User Offset (Hz)
    dtype: real
    default: '1000'
-   id: max_delay_s
    label: User Delay (s)
    dtype: raw
    default: None
    hide: part
-   id: power_spread_db
    label: User Powers (dB)
    dtype: real
    default: '6'
-   id: model
    label: Model
    dtype: string
    default: awgn
    options: [awgn, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d, tdl-e, leo]
    option_labels: [AWGN, EPA, EVA, ETU, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, LEO satellite]
-   id: paths
    label: Own Paths
    dtype: raw
    default: '[]'
    hide: ${ 'none' if paths else 'part' }
-   id: delay_spread_s
    label: Delay Spread (s)
    dtype: real
    default: 300e-9
    hide: ${ 'none' if model.startswith('tdl') else 'all' }
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: real
    default: '0'
    hide: ${ 'all' if model == 'awgn' and not paths else 'none' }
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: float('inf')
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: cfo_hz
    label: Carrier Offset (Hz)
    dtype: real
    default: '0'
    category: Front End
    hide: ${ 'none' if cfo_hz else 'part' }
-   id: clock_ppm
    label: Clock Offset (ppm)
    dtype: real
    default: '0'
    category: Front End
    hide: ${ 'none' if clock_ppm else 'part' }
-   id: phase_noise_hz
    label: Phase Noise (Hz)
    dtype: real
    default: '0'
    category: Front End
    hide: ${ 'none' if phase_noise_hz else 'part' }
-   id: iq_gain_db
    label: IQ Gain (dB)
    dtype: real
    default: '0'
    category: Front End
    hide: ${ 'none' if iq_gain_db else 'part' }
-   id: iq_phase_deg
    label: IQ Phase (deg)
    dtype: real
    default: '0'
    category: Front End
    hide: ${ 'none' if iq_phase_deg else 'part' }
-   id: dc_dbc
    label: DC (dBc)
    dtype: real
    default: float('-inf')
    category: Front End
    hide: part

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ config.users }

outputs:
-   label: out
    dtype: complex

asserts:
- ${ config.transmitters == config.users }
- ${ doppler_hz >= 0 }
- ${ max_cfo_hz >= 0 }
- ${ power_spread_db >= 0 }

# Keywords are quoted, or Companion would take them for variables of the same name.
templates:
    imports: from gnuradio import ngma
    make: |-
        ngma.uplink_channel(
            config=${config},
            max_cfo_hz=${max_cfo_hz},
            max_delay_s=${max_delay_s},
            power_spread_db=${power_spread_db},
            model=${model},
            paths=${paths},
            delay_spread_s=${delay_spread_s},
            doppler_hz=${doppler_hz},
            snr_db=${snr_db},
            seed=${seed},
            cfo_hz=${cfo_hz},
            clock_ppm=${clock_ppm},
            phase_noise_hz=${phase_noise_hz},
            iq_gain_db=${iq_gain_db},
            iq_phase_deg=${iq_phase_deg},
            dc_dbc=${dc_dbc},
        )
    callbacks:
    - 'update(**{''model'': ${model}})'
    - 'update(**{''paths'': ${paths}})'
    - 'update(**{''delay_spread_s'': ${delay_spread_s}})'
    - 'update(**{''doppler_hz'': ${doppler_hz}})'
    - 'update(**{''snr_db'': ${snr_db}})'
    - 'update(**{''seed'': ${seed}})'
    - 'update(**{''cfo_hz'': ${cfo_hz}})'
    - 'update(**{''clock_ppm'': ${clock_ppm}})'
    - 'update(**{''phase_noise_hz'': ${phase_noise_hz}})'
    - 'update(**{''iq_gain_db'': ${iq_gain_db}})'
    - 'update(**{''iq_phase_deg'': ${iq_phase_deg}})'
    - 'update(**{''dc_dbc'': ${dc_dbc}})'

documentation: |-
    From the seed, each user gets its own fading, carrier offset, delay and power. Their sum
    passes the receiver's front end, and the SNR is that of all users together.

    in: each user's bursts. Every input needs a burst for every slot; to silence a user,
    multiply by 0.

    out: what the receiver hears.

    Link: the ID of an NGMA Link variable.

    User Offset (Hz): each user's own carrier offset, at most.

    User Delay (s): each user's lateness, at most. None is what the prefix has to spare.

    User Powers (dB): the range within which they lie.

    Model: one still path, a 3GPP profile, or a satellite with its drifting carrier.

    Own Paths: replaces the model's. Each is (delay_s, gain) for Rayleigh fading, or (delay_s,
    gain, doppler_hz) for one ray. They are scaled to a total power of 1.

    Delay Spread (s): scales the TDL models.

    Doppler (Hz): the largest shift: speed over wavelength.

    SNR (dB): the mean power during a frame over the noise in the symbol-rate bandwidth.

    Seed: the same seed gives the same fading and noise.

    Carrier Offset (Hz): positive raises the signal's frequency.

    Clock Offset (ppm): positive when the receiver samples too fast.

    Phase Noise (Hz): the oscillator's 3 dB linewidth.

    IQ Gain (dB), IQ Phase (deg): the error of the receiver's quadrature mixer.

    DC (dBc): against the signal's power.

file_format: 1
