# SPDX-License-Identifier: GPL-3.0-or-later
# GRC names a new block after this id, and that name is the other blocks' default Link Config.
id: diffmimo_link
label: Diff MIMO Link Config
category: '[Differential MIMO]'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: preset
    label: Preset
    dtype: string
    default: 2x2
    options: [1x1, 2x2, 4x4, 8x8, 64x4, wigig]
-   id: tx_antennas
    label: Transmit Antennas (M)
    dtype: raw
    default: None
    hide: ${ 'part' if tx_antennas is None else 'none' }
-   id: rx_antennas
    label: Receive Antennas (N)
    dtype: raw
    default: None
    hide: ${ 'part' if rx_antennas is None else 'none' }
-   id: slots
    label: Slots in a Word (T)
    dtype: int
    default: '1'
    hide: part
-   id: frame_slots
    label: Slots in a Frame (W)
    dtype: int
    default: '0'
    hide: part
-   id: code
    label: Code
    dtype: string
    default: ''
    options: ['', 'duc:L=4', 'duc:L=16', 'duc:L=256', 'dicyclic:L=8', 'adsm:L=2', 'adsm:L=4',
        'adsm:L=4,O=2', 'fe-dsm:L=4', 'dsm:L=4', 'ostbc:L=4', 'isk:L=4', 'dstbc-isk:L=4',
        'dast:Q=2,L=4', 'tast:Q=2,L=4', 'dpsk:L=4', 'star-qam:L=8', 'mduc:L=8', 'dduc:L=4',
        'stbc-sm:users=4', 'mu-dsm:users=4', 'mu-alamouti:users=4', 'file:words.npy']
    option_labels: [As in the preset]
    hide: ${ 'none' if code else 'part' }
-   id: basis
    label: Basis
    dtype: string
    default: auto
    options: [auto, sparse, dense, 'hybrid:2', 'gsp:2', 'random:1', 'file:basis.npy']
    hide: part
-   id: alpha
    label: Alpha
    dtype: string
    default: adaptive
    options: [adaptive, quasi-static, static]
-   id: detector
    label: Detector
    dtype: string
    default: ''
    options: ['', paper, locked, joint, blind, msd1, msd2, double, mmse]
    option_labels: [As in the preset]
    hide: ${ 'none' if detector else 'part' }
-   id: fec
    label: FEC
    dtype: enum
    default: 1/2
    options: [none, 1/2, 2/3, 3/4]
-   id: fft
    label: FFT Length
    category: OFDM
    dtype: raw
    default: None
    hide: ${ 'part' if fft is None else 'none' }
-   id: cp
    label: Cyclic Prefix
    category: OFDM
    dtype: raw
    default: None
    hide: ${ 'part' if cp is None else 'none' }
-   id: carriers
    label: Carriers (K)
    category: OFDM
    dtype: raw
    default: None
    hide: ${ 'part' if carriers is None else 'none' }

# GRC evaluates this twice: first to define the ID, and then, with the ID defined, to show errors.
value: ${ diffmimo._grc.link(id, id in globals(), preset, tx_antennas=tx_antennas,
    rx_antennas=rx_antennas, slots=slots, frame_slots=frame_slots, code=code or None, basis=basis,
    alpha=alpha, detector=detector or None, fec=fec, fft=fft, cp=cp, carriers=carriers) }

templates:
    imports: from gnuradio import diffmimo
    # GRC takes each word here that is not in quotes for a variable that the link depends on, which
    # would make `carriers = link.carriers` circular. So the names are quoted, and so is text such
    # as stbc-sm:users=4, which GRC itself quotes only after it has sorted the variables.
    var_make: |-
        <%
            def text(value):
                try:
                    compile(str(value).strip(), '', 'eval')
                    return value
                except SyntaxError:
                    return repr(str(value))
        %>self.${id} = ${id} = getattr(diffmimo, 'link_config')(${text(preset)}, **{
            'tx_antennas': ${tx_antennas}, 'rx_antennas': ${rx_antennas},
            'slots': ${slots}, 'frame_slots': ${frame_slots},
            'code': ${text(code)} or None, 'basis': ${text(basis)}, 'alpha': ${text(alpha)},
            'detector': ${text(detector)} or None, 'fec': '${fec}',
            'fft': ${fft}, 'cp': ${cp}, 'carriers': ${carriers}})

documentation: |-
    The settings of a link. Give this block's ID to every other Diff MIMO block; their ports follow
    its antenna counts.

    None, or an empty Code or Detector, keeps the preset's value. T must divide M. W = 0 sends one
    reference in each burst.

    The lists of Code and Basis have an example of each family. Edit its options, as in
    duc:L=16,u=1/3/5/7, or the name of its file; mduc and dduc need T = M. Alpha may also be a
    number from 0 to 1, and Detector any text that the command line takes. Coherent codes and
    detectors, which must be told the channel, run only in the simulator (diffmimo ber).

file_format: 1
