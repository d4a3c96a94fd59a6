# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_uplink_transmitter
label: Diff MIMO Uplink Transmitter
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
-   id: user
    label: User
    dtype: int
    default: '0'
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
-   id: queue_depth
    label: Queue Depth
    dtype: int
    default: '64'
    hide: part

inputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ not length_tag }
-   id: pdus
    domain: message
    optional: true

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }

asserts:
- ${ getattr(config, 'is_uplink', False) }
- ${ 0 <= user < getattr(config, 'users', 1) }
- ${ 1 <= queue_depth <= 2**20 }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.uplink_transmitter(${config}, ${user}, ${length_tag}, ${queue_depth})

documentation: |-
    One user of an uplink: packets in, one sample stream for each antenna out. Give each user a
    number of its own, from 0, and start all their streams together.

    Without a Length Tag it takes PDUs, and sends silence while it has none, so that it keeps time
    with the others. With one it has a byte input, and waits for that.

    Link Config is the ID of a Link Config block whose Code has users, such as stbc-sm:users=4.

file_format: 1
