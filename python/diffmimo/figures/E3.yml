version: 1
title: Four users and the union bounds
note: The paper's SNRs are not in its text. Rates are those of the second sub-block.
x: rx_antennas
y: second_ber
xscale: linear
options: >
  -M 4 --code stbc-sm:users=4,rotate=0,slots=32,blocks=2 --detector paper --carriers 16
  --measure bound --sweep N=20:200:20 --min-errors 500 --max-bits 5e6 --floor 2e-5
panels:
  - curves:
      "{0|5|15} dB": --snr {0|5|15}
