id: ngma_station
label: NGMA Station
category: '[NGMA]'
flags: [python]

parameters:
-   id: config
    label: Link
    dtype: raw
    default: link
-   id: output
    label: Output
    dtype: enum
    default: bursts
    options: [bursts, continuous, real-time]
    option_labels: [Bursts, Continuous, Real time]
-   id: lead_in_s
    label: Lead-in (s)
    dtype: real
    default: 600e-6
    hide: ${ 'all' if output == 'real-time' else 'part' }
-   id: adapt
    label: Adaptation
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['On', 'Off']
-   id: tries
    label: Tries
    dtype: int
    default: '16'
    hide: part
-   id: patience_s
    label: Patience (s)
    dtype: real
    default: '10'
    hide: part

inputs:
-   label: heard
    dtype: complex
    multiplicity: ${ config.antennas }
-   domain: message
    id: in
    optional: true

outputs:
-   label: sent
    dtype: complex
-   domain: message
    id: out
    optional: true
-   domain: message
    id: lost
    optional: true

asserts:
- ${ config.users == 1 }
- ${ 0 <= lead_in_s <= 0.1 }
- ${ 1 <= tries <= 1000 }
- ${ 0 < patience_s <= 1e6 }

templates:
    imports: from gnuradio import ngma
    make: ngma.station(${config}, '${output}', lead_in_s=${lead_in_s}, adapt=${adapt}, tries=${tries}, patience_s=${patience_s})

documentation: |-
    One end of a two-way link. It sends again what the other end, its peer, has not received, so
    that packets arrive once and in order. Each direction needs a frequency, or an emulator, of
    its own. Nothing is encrypted.

    heard: each antenna's samples from the peer.

    in: PDUs of up to 65535 bytes. Once 64 KiB are waiting in the station, later PDUs stay in
    GNU Radio's queue.

    sent: samples for the peer.

    out: the peer's packets. The metadata holds sequence, and missing: how many packets just before
    this one will never come.

    lost: a dictionary with the sequence number of each packet that this station gave up
    sending.

    Link: the ID of an NGMA Link variable, with single access.

    Output: choose Bursts for a USRP Sink, whose TSB tag name must be packet_len, or for a Channel
    Emulator. Choose Continuous for a SoapySDR radio or a sound card. Choose Real time for a
    stream that nothing else paces, such as one to a ZeroMQ sink.

    Lead-in (s): zeros before each burst, during which the radio's amplifier settles. The
    station needs no Burst Feeder after it.

    Adaptation: chooses each frame's modulation and code rate. Without it they are the link's.

    Tries: how often a block of packets is sent before it is given up.

    Patience (s): after this long without any answer, the station gives up all its packets.

file_format: 1
