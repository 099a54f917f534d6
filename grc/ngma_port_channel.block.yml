id: ngma_port_channel
label: NGMA Port Channel
category: '[NGMA]/Rate Splitting'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: user
    label: User
    dtype: int
    default: '0'
-   id: model
    label: Model
    dtype: string
    default: awgn
    options: [awgn, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d, tdl-e, leo,
        ntn-tdl-a, ntn-tdl-b, ntn-tdl-c, ntn-tdl-d, tdl-a30, tdl-b100, tdl-c300,
        equal, random, train, train-sfn]
    option_labels: [AWGN, EPA, EVA, ETU, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, LEO satellite,
        NTN-TDL-A, NTN-TDL-B, NTN-TDL-C, NTN-TDL-D, TDL-A30, TDL-B100, TDL-C300,
        Equal paths, Random rays, Train (nearest mast), Train (four masts)]
-   id: paths
    label: Own Paths
    dtype: raw
    default: '[]'
    hide: ${ 'none' if paths else 'part' }
-   id: delay_spread_s
    label: Delay Spread (s)
    dtype: real
    default: 300e-9
    hide: ${ 'none' if model[-5:-1] == 'tdl-' else 'all' }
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
-   id: response
    label: Measured Response
    dtype: file_open
    default: ''
    category: Paths
    hide: ${ 'none' if response else 'part' }
-   id: doppler_spectrum
    label: Doppler Spectrum
    dtype: string
    default: classical
    options: [classical, uniform, fixed]
    option_labels: [Classical, Uniform, Fixed]
    category: Paths
    hide: part
-   id: grid
    label: Grid
    dtype: string
    default: none
    options: [none, delay, doppler, both]
    option_labels: [Off the grid, Whole delays, Whole Doppler bins, Both whole]
    category: Paths
    hide: part
-   id: path_count
    label: Path Count
    dtype: int
    default: '4'
    category: Paths
    hide: ${ 'part' if model in ('equal', 'random') else 'all' }
-   id: longest_path_s
    label: Longest Path (s)
    dtype: real
    default: 2.5e-6
    category: Paths
    hide: ${ 'part' if model == 'random' else 'all' }
-   id: speed_m_s
    label: Speed (m/s)
    dtype: real
    default: '83.3'
    category: Paths
    hide: ${ 'part' if model.startswith('train') else 'all' }
-   id: mast_spacing_m
    label: Mast Spacing (m)
    dtype: real
    default: '700'
    category: Paths
    hide: ${ 'part' if model.startswith('train') else 'all' }
-   id: mast_distance_m
    label: Mast Distance (m)
    dtype: real
    default: '150'
    category: Paths
    hide: ${ 'part' if model.startswith('train') else 'all' }
-   id: burst_gap_s
    label: Burst Gap (s)
    dtype: real
    default: '0'
    category: Paths
    hide: ${ 'none' if burst_gap_s else 'part' }
-   id: amplifier_backoff_db
    label: Amplifier Back-off (dB)
    dtype: real
    default: float('inf')
    category: Front End
    hide: part
-   id: amplifier_smoothness
    label: Amplifier Smoothness
    dtype: real
    default: '2'
    category: Front End
    hide: ${ 'part' if amplifier_backoff_db < 1000 else 'all' }
-   id: interference
    label: Interference
    dtype: file_open
    default: ''
    category: Front End
    hide: ${ 'none' if interference else 'part' }
-   id: interference_dbc
    label: Interference Power (dBc)
    dtype: real
    default: '0'
    category: Front End
    hide: ${ 'part' if interference else 'all' }
-   id: interference_offset_hz
    label: Interference Offset (Hz)
    dtype: real
    default: '0'
    category: Front End
    hide: ${ 'part' if interference else 'all' }
-   id: converter_bits
    label: Converter Bits
    dtype: int
    default: '0'
    category: Front End
    hide: ${ 'none' if converter_bits else 'part' }
-   id: converter_backoff_db
    label: Converter Back-off (dB)
    dtype: real
    default: '12'
    category: Front End
    hide: ${ 'part' if converter_bits else 'all' }
-   id: correlation
    label: Correlation
    dtype: string
    default: low
    options: [low, medium, high]
    option_labels: [Low, Medium, High]
    category: Antennas
    hide: ${ 'part' if correlation == 'low' else 'none' }
-   id: antenna_gains
    label: Antenna Gains
    dtype: raw
    default: '[]'
    category: Antennas
    hide: ${ 'none' if len(antenna_gains) else 'part' }
-   id: interference_angle_deg
    label: Interference Angle (deg)
    dtype: real
    default: '30'
    category: Antennas
    hide: ${ 'part' if interference else 'all' }

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ config.ports }

outputs:
-   label: out
    dtype: complex
    multiplicity: ${ config.antennas }

asserts:
- ${ len(config.plan.received_power) > 0 or config.ports > 1 }
- ${ config.users > user >= 0 }
- ${ doppler_hz >= 0 }
- ${ burst_gap_s >= 0 }
- ${ 0 <= converter_bits <= 24 }

# Keywords are quoted, or Companion would take them for variables of the same name.
templates:
    imports: from gnuradio import ngma
    make: |-
        ngma.port_channel(
            config=${config},
            user=${user},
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
            response=${response},
            doppler_spectrum=${doppler_spectrum},
            grid=${grid},
            path_count=${path_count},
            longest_path_s=${longest_path_s},
            speed_m_s=${speed_m_s},
            mast_spacing_m=${mast_spacing_m},
            mast_distance_m=${mast_distance_m},
            burst_gap_s=${burst_gap_s},
            amplifier_backoff_db=${amplifier_backoff_db},
            amplifier_smoothness=${amplifier_smoothness},
            interference=${interference},
            interference_dbc=${interference_dbc},
            interference_offset_hz=${interference_offset_hz},
            converter_bits=${converter_bits},
            converter_backoff_db=${converter_backoff_db},
            correlation=${correlation},
            antenna_gains=${antenna_gains},
            interference_angle_deg=${interference_angle_deg},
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
    - 'update(**{''response'': ${response}})'
    - 'update(**{''doppler_spectrum'': ${doppler_spectrum}})'
    - 'update(**{''grid'': ${grid}})'
    - 'update(**{''path_count'': ${path_count}})'
    - 'update(**{''longest_path_s'': ${longest_path_s}})'
    - 'update(**{''speed_m_s'': ${speed_m_s}})'
    - 'update(**{''mast_spacing_m'': ${mast_spacing_m}})'
    - 'update(**{''mast_distance_m'': ${mast_distance_m}})'
    - 'update(**{''burst_gap_s'': ${burst_gap_s}})'
    - 'update(**{''amplifier_backoff_db'': ${amplifier_backoff_db}})'
    - 'update(**{''amplifier_smoothness'': ${amplifier_smoothness}})'
    - 'update(**{''interference'': ${interference}})'
    - 'update(**{''interference_dbc'': ${interference_dbc}})'
    - 'update(**{''interference_offset_hz'': ${interference_offset_hz}})'
    - 'update(**{''converter_bits'': ${converter_bits}})'
    - 'update(**{''converter_backoff_db'': ${converter_backoff_db}})'
    - 'update(**{''correlation'': ${correlation}})'
    - 'update(**{''antenna_gains'': ${antenna_gains}})'
    - 'update(**{''interference_angle_deg'': ${interference_angle_deg}})'

documentation: |-
    Adds the transmitter's ports with one user's row of the link's Port Channel, then passes a
    channel emulator. The SNR is the received one. Without a Port Channel in the link, each port
    fades on its own.

    in: each port's bursts.

    out: what each of the user's antennas hears.

    Link: the ID of an NGMA Link variable.

    User: whose row of the Port Channel this is.

    Model: one still path, a 3GPP profile, a satellite with its drifting carrier, equal or random
    paths, or a train that passes masts.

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

    Measured Response: a .npy, .npz or .mat file, in place of the model.

    Doppler Spectrum: how the shifts of fading paths are spread, up to the largest.

    Grid: rounds delays to symbol periods, or Doppler shifts to subcarrier spacings.

    Path Count: of the equal and random models.

    Longest Path (s): the largest delay of the random model.

    Speed (m/s): of the train.

    Mast Spacing (m): along the track.

    Mast Distance (m): from the track.

    Burst Gap (s): the time that passes before each burst, without any samples.

    Amplifier Back-off (dB): the transmitter's saturated power over its mean; inf for a linear one.

    Amplifier Smoothness: Rapp's exponent; a high one clips hard.

    Interference: a recording to add, over and over. It is brought to the sample rate.

    Interference Power (dBc): the recording's mean power over the signal's.

    Interference Offset (Hz): shifts the recording.

    Converter Bits: of I and of Q; 0 for no converter.

    Converter Back-off (dB): its full scale over the mean power that it takes in.

    Correlation: of the fading at different antennas and ports, as in 3GPP TS 36.104. Low is none.

    Antenna Gains: a complex gain for what reaches each antenna, such as [1, 0.5j]; 0 is a dead one.

    Interference Angle (deg): from straight ahead of a row of antennas half a wavelength apart.

file_format: 1
