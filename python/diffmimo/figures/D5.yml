version: 1
title: Blind and double-differential detection while the offset drifts, 3x4
note: Drift is a share of the first offset, 0.4 / M. The paper's largest is 0.1.
y: ser
options: >
  -M 3 -N 4 -T 3 --cfo 0.1333 --snr 0:16:1 --min-errors 5000 --max-bits 2e7 --floor 1e-4
panels:
  - curves:
      blind, drift {0|0.1|0.3}: --code mduc:L=8 --cfo-drift {0|0.01333|0.04}
      double, drift {0|0.05|0.1|0.3}: --code dduc:L=8,u=1/1/3 --cfo-drift {0|0.00667|0.01333|0.04}
    claims:
      - {what: dB that blind gains on double at 1e-3 with drift 0.1, paper: "> 0",
         of: "double, drift 0.1", minus: "blind, drift 0.1", reaches: 1e-3}
      - {what: the same with drift 0.3,
         of: "double, drift 0.3", minus: "blind, drift 0.3", reaches: 1e-3}
      - {what: dB that drift 0.1 costs blind,
         of: "blind, drift 0.1", minus: "blind, drift 0", reaches: 1e-3}
      - {what: dB that drift 0.1 costs double,
         of: "double, drift 0.1", minus: "double, drift 0", reaches: 1e-3}
