# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_transmitter
label: Diff MIMO Transmitter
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
-   id: queue_depth
    label: Queue Depth
    dtype: int
    default: '64'
    hide: part
-   id: burst_tag
    label: Burst Tag
    dtype: string
    default: burst_len
    hide: part
-   id: pad
    label: Pad (samples)
    dtype: int
    default: '32'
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
- ${ hasattr(config, 'carriers') }
- ${ 1 <= queue_depth <= 2**20 }
- ${ 0 <= pad <= 2**20 }
- ${ len(burst_tag) > 0 }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.transmitter(${config}, ${length_tag}, ${queue_depth}, ${burst_tag}, ${pad})

documentation: |-
    Packets in, one sample stream for each antenna out.

    Packets of 1 to 65535 bytes come as PDUs. Up to Queue Depth of them wait; more are dropped
    and counted. With a Length Tag there is also a byte input, which tags of that name cut into
    packets and which never drops any.

    Burst Tag names the tag that gives each burst's length on every output; give the same name
    to a USRP Sink. Pad is the number of zeros before and after each burst.

    Link Config is the ID of a Link Config block.

file_format: 1
