version: 1
title: Four users in motion, at 10 dB
note: The paper's Doppler shifts are not in its text; these are in cycles a slot.
x: rx_antennas
y: second_ber
xscale: linear
options: >
  -M 4 --detector paper --carriers 16 --snr 10 --sweep N=20:140:20
  --min-errors 500 --max-bits 1e6 --floor 3e-4
curves:
  STBC-SM: --code stbc-sm:users=4,rotate=0,blocks=8
  MU-DSM: --code mu-dsm:users=4,L1=2,blocks=8
  STBC-SM, mmse (ours): --code stbc-sm:users=4,blocks=8 --detector mmse
panels:
  - title: Doppler {0|0.005|0.01}
    options: --doppler {0|0.005|0.01}
