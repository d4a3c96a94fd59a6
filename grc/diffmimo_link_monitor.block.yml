# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_link_monitor
label: Diff MIMO Link Monitor
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: window
    label: Window (packets)
    dtype: int
    default: '100'

inputs:
-   id: sent
    domain: message
    optional: true
-   id: pdus
    domain: message

outputs:
-   label: snr
    domain: stream
    dtype: float
-   label: offset
    domain: stream
    dtype: float
-   label: alpha
    domain: stream
    dtype: float
-   label: errors
    domain: stream
    dtype: float

asserts:
- ${ 1 <= window <= 65536 }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.link_monitor(${window})

documentation: |-
    Turns a receiver's PDUs into streams for display, with one item for each packet: SNR in dB,
    frequency offset in carrier spacings, alpha, and the packet error rate over the last Window
    packets. Send any that you do not need to a Null Sink.

    Losses show as gaps in the sequence numbers, so only once a later packet arrives. Give the
    transmitter's PDUs to sent as well, and they show while the link is down too.

file_format: 1
