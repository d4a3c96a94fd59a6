version: 1
title: Windows, and the price of an unknown offset, 3x4
y: ser
options: >
  -M 3 -N 4 -T 3 --code mduc:L=8 --cfo 0.1333
  --snr 0:16:1 --min-errors 5000 --max-bits 2e7 --floor 1e-4
panels:
  - curves:
      plain, no offset: --code duc:L=8,u=1/1/3 --detector paper --alpha 0 --cfo 0
      blind: --detector blind
      MSD1: --detector msd1:window=2
      MSD2: --detector msd2:window=2
      double: --code dduc:L=8,u=1/1/3
    claims:
      - {what: dB that blind loses to plain at 1e-3, paper: 4 +- 0.5,
         of: blind, minus: "plain, no offset", reaches: 1e-3}
      - {what: dB that double loses to plain at 1e-3, paper: 4 +- 0.5,
         of: double, minus: "plain, no offset", reaches: 1e-3}
      - {what: dB that MSD1 gains on blind at 1e-3, paper: "> 0", of: blind, minus: MSD1, reaches: 1e-3}
