version: 1
title: Orthogonal designs against star QAM, 2x2
note: >
  The paper does not give the rings of its star QAM. These have the ratios of paper C, and the best
  number of them is 8. S-DOSTC at 8 bits has 65,536 words, so its curve ends early.
options: >
  -M 2 -N 2 -W 40 --basis sparse --detector paper --alpha 0
  --snr 10:70:2.5 --min-errors 2e4 --max-bits 4e7 --floor 1e-4
panels:
  - title: 4 bits in a slot
    options: --min-errors 2000 --max-bits 4e6
    curves:
      star 16-QAM: -M 1 --code star-qam:L=8,rings=2
      S-DOSTC: -T 2 --code ostbc:L=16
      N-DOSTC, QPSK: --code ostbc:L=4 --alpha 0.796
  - title: 8 bits in a slot
    curves:
      star 256-QAM: -M 1 --code star-qam:L=32,rings=8
      star 256-QAM, 4 rings: -M 1 --code star-qam:L=64,rings=4
      S-DOSTC: -T 2 --code ostbc:L=256 -W 8 --snr 30:70:5 --min-errors 500 --max-bits 1e5 --floor 1e-2
      N-DOSTC: --code ostbc:L=16 --alpha 0.796
    claims:
      - {what: dB that N-DOSTC gains on star 256-QAM at 1e-4, paper: 6.36 +- 0.5,
         of: star 256-QAM, minus: N-DOSTC, reaches: 1e-4}
      - {what: the same with 4 rings and not 8,
         of: "star 256-QAM, 4 rings", minus: N-DOSTC, reaches: 1e-4}
