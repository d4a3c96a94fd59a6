# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_stream_filler
label: Diff MIMO Stream Filler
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
-   id: lead
    label: Lead (s)
    dtype: real
    default: '0.1'
    hide: part
-   id: burst_tag
    label: Burst Tag
    dtype: string
    default: burst_len
    hide: part

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }

asserts:
- ${ hasattr(config, 'carriers') }
- ${ samp_rate >= 1 }
- ${ lead >= 0.005 }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.stream_filler(${config}, ${samp_rate}, ${lead}, ${burst_tag})
    callbacks:
    - set_samp_rate(${samp_rate})

documentation: |-
    Goes straight after the transmitter, and puts zeros between its bursts. Use it before whatever
    holds samples back until more come: a Soapy, Pluto or HackRF sink, or a long filter.

    The stream goes at Sample Rate, which is the rate before any resampler, and at most Lead seconds
    ahead. Lead should be longer than the radio's buffer; raise it if the sink underflows.

    Link Config is the ID of a Link Config block.

file_format: 1
