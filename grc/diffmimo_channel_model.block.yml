# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_channel_model
label: Diff MIMO Channel
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
-   id: model
    label: Model
    dtype: string
    default: multipath:taps=10
    options: [awgn, rayleigh, 'rician:K=4', 'multipath:taps=10', 'mmwave:speed=5',
              'tdl-a:spread_ns=100', 'tdl-b:spread_ns=100', 'tdl-c:spread_ns=100',
              'tdl-d:spread_ns=30', 'tdl-e:spread_ns=30', tgn-a, tgn-b, tgn-c, tgn-d, tgn-e, tgn-f]
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: doppler
    label: Doppler (cycles/slot)
    dtype: real
    default: '0'
    hide: ${ 'none' if doppler else 'part' }
-   id: cfo_spacings
    label: Offset (spacings)
    dtype: real
    default: '0'
-   id: sfo_ppm
    label: Clock Offset (ppm)
    dtype: real
    default: '0'
    hide: ${ 'none' if sfo_ppm else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part
-   id: interference
    label: Interference
    dtype: string
    default: none
    options: [none, 'tone:freq=10.5,level_db=0', 'pulse:level_db=20,length=10,period=5000',
              'step:level_db=12,start=1000,period=burst']
    hide: ${ 'part' if interference == 'none' else 'none' }
-   id: rx_correlation
    label: Receive Correlation
    category: Antennas
    dtype: real
    default: '0'
    hide: ${ 'none' if rx_correlation else 'part' }
-   id: tx_correlation
    label: Transmit Correlation
    category: Antennas
    dtype: real
    default: '0'
    hide: ${ 'none' if tx_correlation else 'part' }
-   id: cfo_drift
    label: Offset Drift (spacings)
    category: Radio Faults
    dtype: real
    default: '0'
    hide: ${ 'none' if cfo_drift else 'part' }
-   id: phase_noise
    label: Phase Noise (spacings)
    category: Radio Faults
    dtype: real
    default: '0'
    hide: ${ 'none' if phase_noise else 'part' }
-   id: iq_gain_db
    label: IQ Gain (dB)
    category: Radio Faults
    dtype: real
    default: '0'
    hide: ${ 'none' if iq_gain_db else 'part' }
-   id: iq_phase_deg
    label: IQ Phase (degrees)
    category: Radio Faults
    dtype: real
    default: '0'
    hide: ${ 'none' if iq_phase_deg else 'part' }
-   id: dc_offset
    label: DC Offset
    category: Radio Faults
    dtype: real
    default: '0'
    hide: ${ 'none' if dc_offset else 'part' }
-   id: adc_bits
    label: ADC Bits
    category: Radio Faults
    dtype: int
    default: '0'
    hide: ${ 'none' if adc_bits else 'part' }
-   id: user_power_db
    label: Power Spread (dB)
    category: Users
    dtype: real
    default: '0'
    hide: ${ 'none' if user_power_db else 'part' }
-   id: user_cfo
    label: Own Offsets (spacings)
    category: Users
    dtype: real
    default: '0'
    hide: ${ 'none' if user_cfo else 'part' }
-   id: user_delay
    label: Delay Spread (samples)
    category: Users
    dtype: int
    default: '0'
    hide: ${ 'none' if user_delay else 'part' }

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'tx_antennas', 1) * getattr(config, 'users', 1) }

outputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }

asserts:
- ${ hasattr(config, 'carriers') }
- ${ abs(sfo_ppm) <= 1000 }
- ${ seed >= 0 }
- ${ snr_db >= -100 }
- ${ 0 <= doppler <= 0.5 }
- ${ not model.startswith(('awgn', 'measured', 'csi')) or doppler == rx_correlation == tx_correlation == 0 }
- ${ -1 <= rx_correlation <= 1 }
- ${ -1 <= tx_correlation <= 1 }
- ${ 0 <= cfo_drift <= 1 }
- ${ 0 <= phase_noise <= 1 }
- ${ abs(iq_gain_db) <= 20 }
- ${ abs(iq_phase_deg) <= 45 }
- ${ abs(dc_offset) <= 1 }
- ${ 0 <= adc_bits <= 24 }
- ${ 0 <= user_power_db <= 60 }
- ${ abs(user_cfo) <= 0.5 }
- ${ user_delay >= 0 }
- ${ getattr(config, 'users', 1) > 1 or user_power_db == user_cfo == user_delay == 0 }

templates:
    imports: from gnuradio import diffmimo
    make: |-
        diffmimo.channel_model(
            ${config}, ${model}, snr_db=${snr_db}, doppler=${doppler},
            cfo_spacings=${cfo_spacings}, sfo_ppm=${sfo_ppm}, seed=${seed},
            rx_correlation=${rx_correlation}, tx_correlation=${tx_correlation},
            cfo_drift=${cfo_drift}, phase_noise=${phase_noise}, iq_gain_db=${iq_gain_db},
            iq_phase_deg=${iq_phase_deg}, dc_offset=${dc_offset}, adc_bits=${adc_bits},
            user_power_db=${user_power_db}, user_cfo=${user_cfo}, user_delay=${user_delay},
            interference=${interference})
    callbacks:
    - set_snr_db(${snr_db})
    - set_doppler(${doppler})
    - set_cfo_spacings(${cfo_spacings})

documentation: |-
    Fading, sample-clock offset, frequency offset, noise and a receiver's faults. Without Doppler,
    fading is drawn afresh for each burst. SNR, Doppler and Offset can change while the flowgraph
    runs.

    Model is one from the list with any options, measured:FILE.npy for taps, or csi:FILE.npy for
    gains on carriers. The 3GPP (tdl) and IEEE (tgn) profiles take the sample rate as an option, as
    in tgn-d:rate=40e6; it is 20e6 unless given. SNR is that of a data carrier at each receive
    antenna. A slot is one OFDM symbol, and a spacing is the distance between carriers. Doppler and
    correlation need a model that fades at random. 0 ADC Bits leaves the converter out.

    Interference is any tones, pulses and gain steps, joined by +. Levels are in dB above the
    signal, frequencies in spacings and times in samples. antenna=0 strikes only the first antenna.

    For an uplink the inputs are each user's antennas in turn. From the first user to the last,
    power falls by Power Spread, delay rises by Delay Spread, and the frequency offset runs from
    minus to plus Own Offsets. A user whose streams end falls silent.

    Link Config is the ID of a Link Config block.

file_format: 1
