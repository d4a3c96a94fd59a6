# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_ofdm_modulator
label: Diff MIMO OFDM Modulator
category: '[Differential MIMO]/Stages'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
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
-   label: tx
    domain: stream
    dtype: complex
    vlen: ${ getattr(config, 'carriers', 1) }
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }

asserts:
- ${ hasattr(config, 'carriers') }
- ${ 0 <= pad <= 2**20 }
- ${ len(burst_tag) > 0 }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.ofdm_modulator(${config}, ${burst_tag}, ${pad})

documentation: |-
    Sends the preamble and the header, then each slot with its cyclic prefix. I and Q stay
    between -1 and 1.

    Burst Tag names the tag that gives each burst's length on every output; give the same name
    to a USRP Sink. Pad is the number of zeros before and after each burst.

    Link Config is the ID of a Link Config block.

file_format: 1
