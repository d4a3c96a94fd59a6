version: 1
title: Blind detection with more antennas, 1 bit in a slot
y: ser
options: --snr 0:24:2 --min-errors 3000 --max-bits 5e6 --floor 3e-5
panels:
  - title: N = {2|4}
    options: -N {2|4} --measure bound
    curves:
      M = {2|3|4}: -M {2|3|4} -T {2|3|4} --code mduc:L={4|8|16} --cfo {0.2|0.1333|0.1}
