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
    multiplicity: ${ config.users }

outputs:
-   label: out
    dtype: complex
    multiplicity: ${ config.antennas }

asserts:
- ${ config.transmitters == config.users }
- ${ doppler_hz >= 0 }
- ${ burst_gap_s >= 0 }
- ${ 0 <= converter_bits <= 24 }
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
    The channel from an uplink's users to their receiver. Each user gets its own fading, carrier
    offset, delay and power, drawn from the seed. The receiver's noise and faults are added to
    their sum. The SNR is that of all users together.

    in: each user's bursts. Every input needs a burst for every slot; to silence a user,
    multiply by 0.

    out: what each of the receiver's antennas hears.

    Link: the ID of an NGMA Link variable.

    User Offset (Hz): the largest carrier offset that a user has of its own.

    User Delay (s): the longest that a user may be late. None is as long as the prefix allows.

    User Powers (dB): the width of the range in which the users' powers lie.

    Model: which paths there are. AWGN has one path that does not change. The others are 3GPP's
    fading profiles, a satellite with a drifting carrier, equal or random paths, and a train
    that passes masts.

    Own Paths: a list of paths to use in place of the model's. Each is (delay_s, gain) for
    Rayleigh fading, or (delay_s, gain, doppler_hz) for one ray. They are scaled to a total
    power of 1.

    Delay Spread (s): the rms delay spread to which the TDL models are scaled.

    Doppler (Hz): the largest Doppler shift, which is the speed over the wavelength.

    SNR (dB): the mean power during a frame over the noise in a band as wide as the symbol rate.

    Seed: the same seed gives the same fading and noise.

    Carrier Offset (Hz): how far the signal's carrier lies above the receiver's.

    Clock Offset (ppm): how much too fast the receiver samples, in parts per million.

    Phase Noise (Hz): the oscillator's 3 dB linewidth.

    IQ Gain (dB), IQ Phase (deg): how far the receiver's I and Q differ in gain, and how far
    they are from a right angle.

    DC (dBc): the power of a constant offset, over the signal's.

    Measured Response: a .npy, .npz or .mat file with a measured channel, to play in place of
    the model.

    Doppler Spectrum: how the shifts of fading paths are spread, up to the largest.

    Grid: rounds delays to symbol periods, or Doppler shifts to subcarrier spacings.

    Path Count: the number of paths in the equal and random models.

    Longest Path (s): the largest delay of the random model.

    Speed (m/s): how fast the train goes.

    Mast Spacing (m): the distance between two masts along the train's track.

    Mast Distance (m): the distance of the masts from the track.

    Burst Gap (s): lets the channel move on by this time before each burst, as if there had been
    a pause.

    Amplifier Back-off (dB): how far above the signal's mean power the transmitter's amplifier
    saturates; inf for a perfect amplifier.

    Amplifier Smoothness: the exponent of Rapp's amplifier model. A high one clips hard.

    Interference: a recording to add, over and over. It is brought to the sample rate.

    Interference Power (dBc): the recording's mean power over the signal's.

    Interference Offset (Hz): shifts the recording's frequency by this much.

    Converter Bits: rounds I and Q to this many bits, as an analogue-to-digital converter does;
    0 leaves them exact.

    Converter Back-off (dB): how far above the mean power that converter clips.

    Correlation: how alike the fading is at different antennas and ports, as in 3GPP TS 36.104.
    With Low, it is independent.

    Antenna Gains: a complex gain for what reaches each antenna, such as [1, 0.5j]; 0 is a dead one.

    Interference Angle (deg): the direction that the recording comes from. 0 is straight ahead
    of a row of antennas half a wavelength apart.

file_format: 1
