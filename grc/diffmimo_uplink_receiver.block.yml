# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_uplink_receiver
label: Diff MIMO Uplink Receiver
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '0'
    hide: ${ 'none' if samp_rate else 'part' }

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }

outputs:
-   label: bytes
    domain: stream
    dtype: byte
    multiplicity: ${ getattr(config, 'users', 1) }
    hide: ${ not length_tag }
-   id: pdus
    domain: message
    multiplicity: ${ getattr(config, 'users', 1) }
    optional: true

asserts:
- ${ getattr(config, 'is_uplink', False) }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.uplink_receiver(${config}, ${length_tag}, ${samp_rate})

documentation: |-
    The base station of an uplink: one sample stream for each antenna in, and each user's packets
    out as PDUs, with user, sequence, snr_db and cfo_spacings. With a Length Tag they also leave as
    a tagged byte stream for each user.

    Sample Rate is that of the input, by which rx_time is counted. Leave it 0 to take it from a
    USRP Source's tags, but state it after a resampler.

    Link Config is the ID of a Link Config block whose Code has users, such as stbc-sm:users=4.

file_format: 1
