version: 1
title: Information and error rate, M = 2, 2 bits in a slot
note: >
  Information is that with a known channel, moved by 3.01 dB. The paper's DSM mixes BPSK and QPSK;
  here it has QPSK on both antennas, and 2.5 bits.
options: -M 2 -T 2 -W 8 --detector paper --alpha 0
curves:
  TAST: --code tast:Q=4,L=2,u=1/3
  DAST: --code dast:Q=2,L=8,u=1/9
  cyclic: --code duc:L=16,u=1/7
  DSM, 2.5 bits: --code dsm:L=4
columns: 2
panels:
  - title: N = {1|2}
    x: differential_snr_db
    y: information
    options: -N {1|2} --measure information --snr -10:20:2.5 --min-errors 1e9 --max-bits 2e5
  - title: N = {1|2}
    x: ebn0_db
    options: -N {1|2} --snr 2:50:3 --min-errors 5000 --max-bits 5e6 --floor 1e-4
