version: 1
title: Up to 256 antennas, N = 4, log2(M) + 2 bits in a slot
note: >
  The paper lists no factors; these are the default ones. The dense DUC's error rate at M = 256 is
  out of reach, at over a minute for a point.
x: tx_antennas
options: -N 4 --carriers 16 --detector paper --alpha 0.797
panels:
  - title: For a bit error rate of 1e-4
    y: required_snr_db
    options: --snr 12:60:2 --target 1e-4 --floor 1e-4 --min-errors 3000 --max-bits 3e7
    curves:
      coherent SM: -M {4|16|64|256} -W {80|100|150|300} --code sm:L=4 --detector coherent
      N-ADSM, sparse: -M {4|16|64|256} --code adsm:L=4
      N-DUC, dense: -M {4|16|64} --code duc:L={16|64|256} --alpha {0.81|0.855|0.919} --max-bits 2e7
      N-DUC, sparse: -M {4|16|64} --code duc:L={16|64|256} --basis sparse --max-bits 1e7
    claims:
      - {what: "dB that N-ADSM loses to coherent SM, M = 256", paper: < 3.01,
         of: "N-ADSM, sparse", minus: coherent SM, at: 256}
      - {what: "dB that N-DUC loses to coherent SM, M = 64", paper: < 3.01,
         of: "N-DUC, dense", minus: coherent SM, at: 64}
  - title: Distance
    command: info
    y: med
    curves:
      coherent SM: -M {4|16|64|256} --code sm:L=4 --detector coherent
      N-ADSM, sparse: -M {4|16|64|256} --code adsm:L=4
      N-DUC, dense: -M {4|16|64|256} --code duc:L={16|64|256|1024}
      N-DUC, sparse: -M {4|16|64|256} --code duc:L={16|64|256|1024} --basis sparse
