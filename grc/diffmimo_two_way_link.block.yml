# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_two_way_link
label: Diff MIMO Two-Way Link
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: address
    label: Address
    dtype: int
    default: '0'
-   id: peer
    label: Peer's Address
    dtype: int
    default: '0'
-   id: mode
    label: Mode
    dtype: raw
    default: "'auto'"
-   id: queue_depth
    label: Queue Depth
    dtype: int
    default: '64'
    hide: part
-   id: timeout
    label: Time-Out (s)
    dtype: real
    default: '10'
    hide: part
-   id: gap
    label: Gap (s)
    dtype: real
    default: 5e-4
    hide: part
-   id: iterations
    label: Iterations
    dtype: int
    default: '16'
    hide: part
-   id: burst_tag
    label: Burst Tag
    dtype: string
    default: burst_len
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }
-   id: pdus
    domain: message
    optional: true

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }
-   id: pdus
    domain: message
    optional: true

asserts:
- ${ hasattr(config, 'carriers') }
- ${ samp_rate >= 1 }
- ${ 0 <= address <= 65535 and 0 <= peer <= 65535 }
- ${ mode == 'auto' or isinstance(mode, int) }
- ${ queue_depth >= 1 and timeout > 0 and gap >= 0 }

templates:
    imports: from gnuradio import diffmimo
    make: |-
        diffmimo.two_way_link(
            ${config}, ${samp_rate}, ${address}, ${peer}, ${mode}, ${queue_depth}, ${timeout},
            ${gap}, ${iterations}, ${burst_tag})

documentation: |-
    One end of a full-duplex link. PDUs that go in come out at the other end, in order and exactly
    once. Lost ones are sent again. Nothing is encrypted or authenticated.

    Its inputs take a USRP Source, and its outputs go through a Burst Timer to a USRP Sink on
    another frequency. Two of these blocks can also be joined by a Channel Model each way.

    The other end has Address and Peer's Address swapped. Mode is 'auto' or a mode's number. A PDU
    that finds Queue Depth others waiting is dropped, and counted. Gap is the Burst Timer's Gap plus
    its Lead-In. The peer counts as gone after Time-Out seconds of silence.

    Link Config is the ID of a Link Config block.

file_format: 1
