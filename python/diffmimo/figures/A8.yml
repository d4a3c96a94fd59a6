version: 1
title: Square and nonsquare codes, 4x4, 4 bits in a slot
note: >
  The paper does not list its square DUC's factors, so there are two sets. Four antennas have no
  orthogonal design of this rate here, so N-DOSTC carries 3 bits and S-DOSTC is left out.
options: >
  -M 4 -N 4 -W 80 --detector paper --alpha 0
  --snr 0:30:2 --min-errors 2e4 --max-bits 1e8 --floor 5e-5
panels:
  - curves:
      coherent SM: --code sm:L=4 --detector coherent
      N-DUC: --code duc:L=16,u=1/3/5/7 --basis dense --alpha 0.81
      N-ADSM: --code adsm:L=4 --alpha 0.797
      N-DOSTC, 3 bits: --code ostbc:L=2 --alpha 0.797 --max-bits 1e7
      star 16-QAM: -M 1 --code star-qam:L=8,rings=2 --max-bits 1e7
      S-DUC, product {0.038|0.046}: >
        -T 4 -W 20 --carriers 16 --code duc:L=65536,u=1/{3191/6823/24401|12301/15259/29983}
        --snr 14:34:1.5 --min-errors 1000 --max-bits 3e6 --floor 1e-4
      S-ADSM: -T 4 --code adsm:L=16384 --snr 10:30:5
    claims:
      - {what: dB that N-DUC loses to coherent SM at 1e-4, paper: 2.43 +- 0.5,
         of: N-DUC, minus: coherent SM, reaches: 1e-4}
      - {what: dB that N-DUC gains on the default S-DUC at 1e-4, paper: 10.43 +- 0.5,
         of: "S-DUC, product 0.038", minus: N-DUC, reaches: 1e-4}
      - {what: the same on an S-DUC of higher diversity product, paper: 10.43 +- 0.5,
         of: "S-DUC, product 0.046", minus: N-DUC, reaches: 1e-4}
