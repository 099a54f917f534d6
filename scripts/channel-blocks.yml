# SPDX-License-Identifier: GPL-3.0-or-later
# What sets the three channel blocks apart. scripts/write-settings adds the fields of the channel's
# settings. `fixed` is the part whose settings only this block has; they cannot change while it runs.

channel_emulator:
    category: '[NGMA]'
    fixed: signal
    parameters:
    - {id: taps_interval, label: Taps Interval, dtype: int, default: '0', hide: part}
    inputs:
    -   label: in
        dtype: complex
        multiplicity: ${ ports if config is None else 1 if config.plan else config.ports }
    - {domain: message, id: settings, optional: true}
    outputs:
    -   label: out
        dtype: complex
        multiplicity: ${ antennas if config is None else config.antennas }
    - {domain: message, id: taps, optional: true, hide: '${ taps_interval == 0 }'}
    asserts: [taps_interval >= 0]
    help:
    -   Sends the signal over several paths, each with its own delay and Doppler shift, and then
        adds a receiver's faults and noise. Settings can change while it runs. A path of no delay
        comes out 24 samples late.
    -   'settings: a dictionary, or a pair of name and value, such as (snr_db . 12).'
    -   'taps: PDUs of the true taps. The key offset in the metadata is the number of the sample
        that they belong to.'
    -   'Link: the ID of an NGMA Link variable, which gives the sample rate, samples per symbol,
        signal power, antennas and ports. With None, fields for those appear.'
    -   'Taps Interval: publishes the true taps once in this many samples; 0 for never.'

uplink_channel:
    category: '[NGMA]/Uplink'
    fixed: users
    parameters: []
    inputs: [{label: in, dtype: complex, multiplicity: '${ config.users }'}]
    outputs: [{label: out, dtype: complex, multiplicity: '${ config.antennas }'}]
    asserts: [config.transmitters == config.users]
    help:
    -   The channel from an uplink's users to their receiver. Each user gets its own fading, carrier
        offset, delay and power, drawn from the seed. The receiver's noise and faults are added to
        their sum. The SNR is that of all users together.
    -   "in: each user's bursts. Every input needs a burst for every slot; to silence a user,
        multiply by 0."
    -   "out: what each of the receiver's antennas hears."
    -   'Link: the ID of an NGMA Link variable.'

port_channel:
    category: '[NGMA]/Rate Splitting'
    fixed: null
    parameters: [{id: user, label: User, dtype: int, default: '0'}]
    inputs: [{label: in, dtype: complex, multiplicity: '${ config.ports }'}]
    outputs: [{label: out, dtype: complex, multiplicity: '${ config.antennas }'}]
    asserts: [len(config.plan.received_power) > 0 or config.ports > 1, config.users > user >= 0]
    help:
    -   The channel from a transmitter's ports to one user. It weights each port with that user's
        row of the link's Port Channel, adds them, and sends the sum through a channel emulator. The
        SNR is the received one. Without a Port Channel in the link, each port fades on its own.
    -   "in: each port's bursts."
    -   "out: what each of the user's antennas hears."
    -   'Link: the ID of an NGMA Link variable.'
    -   'User: whose row of the Port Channel this is.'
