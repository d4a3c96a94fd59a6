# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_burst_timer
label: Diff MIMO Burst Timer
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
-   id: usrp
    label: USRP Sink
    dtype: name
    default: uhd_usrp_sink_0
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: lead
    label: Lead (s)
    dtype: real
    default: '0.1'
    hide: part
-   id: gap
    label: Gap (s)
    dtype: real
    default: 1e-4
    hide: part
-   id: lead_in
    label: Lead-In (s)
    dtype: real
    default: 4e-4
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
- ${ lead >= 0 and gap >= 0 }
- ${ 0 <= lead_in <= 1 }

templates:
    imports: from gnuradio import diffmimo
    make: |-
        diffmimo.burst_timer(
            ${config}, ${samp_rate}, lambda: self.${usrp}.get_time_now().get_real_secs(),
            ${lead}, ${gap}, ${burst_tag}, ${lead_in})
    callbacks:
    - set_samp_rate(${samp_rate})

documentation: |-
    Goes between the transmitter and a USRP Sink, and gives each burst a time to go on the air. A
    USRP keeps several channels aligned only in timed bursts.

    USRP Sink is the ID of the sink whose clock is read. Set its TSB tag name to the Burst Tag.
    Sample Rate must be the rate that the radio really has. A burst is timed Lead seconds ahead,
    and at least Gap after the one before. Raise Lead if the sink reports time errors. Lead-In
    seconds of zeros go before each burst, in which the radio's amplifier comes on.

    Link Config is the ID of a Link Config block.

file_format: 1
