version: 1
title: Many antennas under a frequency offset, N = 4
note: >
  Offsets are in carrier spacings. They make carriers interfere at under -80 dB, so only the turn
  from slot to slot is simulated: 1.5 times the offset, for a prefix of half a symbol. The dense
  DUC at M = 256 is slow, so it has one point for each offset.
options: >
  -N 4 --carriers 16 --detector paper
  --snr 12/14/16/18/20/24/32 --min-errors 3000 --max-bits 1e7 --floor 3e-5
panels:
  - title: M = 64
    options: -M 64 --code adsm:L=4
    curves:
      coherent SM: --code sm:L=4 --detector coherent -W 100
      N-ADSM, {1e-5|5e-5}: --alpha 0.801 --cfo {1.5e-5|7.5e-5}
      N-DUC, {1e-5|5e-5}: --code duc:L=256 --alpha 0.919 --cfo {1.5e-5|7.5e-5}
      N-ADSM, 5e-5, locked (ours): --detector locked --cfo 7.5e-5
    claims:
      - {what: "floor of N-ADSM, M = 64, 5e-5", paper: "> 1e-4", of: "N-ADSM, 5e-5", at: 32}
      - {what: "floor of N-DUC, M = 64, 5e-5", paper: "> 1e-4", of: "N-DUC, 5e-5", at: 32}
  - title: M = 256
    options: -M 256 --code adsm:L=4
    curves:
      coherent SM: --code sm:L=4 --detector coherent -W 300
      N-ADSM, {1e-6|1e-5}: --alpha 0.794 --cfo {1.5e-6|1.5e-5}
      N-DUC, {1e-6|1e-5}: >
        --code duc:L=1024 --alpha 0.973 --cfo {1.5e-6|1.5e-5} --snr {14|32} --max-bits 1.5e6
      N-ADSM, 1e-5, locked (ours): --detector locked --cfo 1.5e-5
    claims:
      - {what: "floor of N-ADSM, M = 256, 1e-5", paper: 5e-5 to 2e-4, of: "N-ADSM, 1e-5", at: 32}
      - {what: "floor of N-DUC, M = 256, 1e-5", paper: 3.5e-3 to 1.4e-2, of: "N-DUC, 1e-5", at: 32}
