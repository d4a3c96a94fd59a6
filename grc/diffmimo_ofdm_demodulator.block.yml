# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_ofdm_demodulator
label: Diff MIMO OFDM Demodulator
category: '[Differential MIMO]/Stages'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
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
-   label: rx
    domain: stream
    dtype: complex
    vlen: ${ getattr(config, 'carriers', 1) }
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }

asserts:
- ${ hasattr(config, 'carriers') }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.ofdm_demodulator(${config}, ${samp_rate})

documentation: |-
    Finds bursts, synchronises and decodes the header. An output item is the carriers of one
    slot, scaled to unit mean power.

    Sample Rate is that of the input, by which rx_time is counted. Leave it 0 to take it from a
    USRP Source's tags, but state it after a resampler.

    Link Config is the ID of a Link Config block.

file_format: 1
