# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_channel_model
label: Diff MIMO Channel
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: link
-   id: model
    label: Model
    dtype: string
    default: multipath:taps=10
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: cfo_spacings
    label: Frequency Offset (spacings)
    dtype: real
    default: '0'
-   id: sfo_ppm
    label: Clock Offset (ppm)
    dtype: real
    default: '0'
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }

outputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }

asserts:
- ${ hasattr(config, 'carriers') }
- ${ abs(sfo_ppm) <= 1000 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.channel_model(${config}, ${model}, snr_db=${snr_db},
        cfo_spacings=${cfo_spacings}, sfo_ppm=${sfo_ppm}, seed=${seed})

documentation: |-
    Fading, sample-clock offset, frequency offset and noise. Fading is drawn afresh for each
    burst.

    Model is awgn, rayleigh, multipath:taps=10 or measured:FILE.npy. SNR is that of a data
    carrier at each receive antenna.

    Link Config is the ID of a Link Config block.

file_format: 1
