version: 1
title: Word errors against the frequency offset, 2x2, 12 dB
note: >
  At 0.5 plain detection fails on the first word of a frame alone, because our reference is spread
  over the antennas. The paper's is not, so its curve repeats exactly.
x: cfo_spacings
y: ser
options: -M 2 -N 2 -T 2 --snr 12 --sweep cfo=0:1:0.025 --min-errors 2e4 --max-bits 4e6
panels:
  - curves:
      plain: --code duc:L=4,u=1/1 --detector paper --alpha 0
      blind: --code mduc:L=4 --min-errors 1e5
    claims:
      - {what: blind at an offset of 0.125 over none, paper: 1 +- 0.05,
         of: blind, over: blind, at: 0.125/0}
      - {what: blind at an offset of 0.4 over none, paper: 1 +- 0.05,
         of: blind, over: blind, at: 0.4/0}
