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
-   id: mode
    label: Mode
    dtype: int
    default: '0'
    options: ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '10', '11', '12', '13']
    option_labels: [0 (the link's own code), 1 (sturdiest), '2', '3', '4', '5', '6', '7', '8', '9',
        '10', '11', '12', '13']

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
- ${ not hasattr(config, 'modes') or 0 <= mode < len(config.modes()) }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.transmitter(${config}, ${length_tag}, ${queue_depth}, ${burst_tag}, ${pad},
        ${mode})
    callbacks:
    - set_mode(${mode})

documentation: |-
    Packets in, one sample stream for each antenna out.

    Packets of 1 to 65535 bytes come as PDUs. Up to Queue Depth of them wait; more are dropped
    and counted. With a Length Tag there is also a byte input, which tags of that name cut into
    packets and which never drops any.

    Burst Tag names the tag that gives each burst's length on every output; give the same name
    to a USRP Sink. Pad is the number of zeros before and after each burst.

    Mode 0 is the link's own code. From 1 up, modes rise from sturdy to fast; "diffmimo info" lists
    them. It can change while the flowgraph runs, and a PDU with the key mode overrides it.

    Link Config is the ID of a Link Config block.

file_format: 1
