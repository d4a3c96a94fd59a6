version: 1
title: STBC-SM against its baselines, 2 users, N = 100
note: >
  On the left the paper's detector has a second sub-block of 128 slots, not 4, which saves time and
  does not change its error rate. The paper does not give its codes for 4 bits; these are our choices.
options: >
  -M 4 -N 100 --detector paper --carriers 16 --snr -8:12:1 --min-errors 300
panels:
  - title: About 3.3 bits in a slot, second sub-block
    y: second_ber
    options: --max-bits 3e7 --floor 1e-6
    curves:
      STBC-SM: --code stbc-sm:users=2,rotate=0,slots=128,blocks=1
      MU-DSM: --code mu-dsm:users=2,L1=2,slots=128,blocks=1
      Alamouti: -M 2 --code mu-alamouti:users=2,slots=128,blocks=1
      STBC-SM, mmse (ours): >
        --code stbc-sm:users=2 --detector mmse --max-bits 3e6 --floor 3e-5
    claims:
      - {what: dB that STBC-SM gains on Alamouti at 1e-6, paper: 2 +- 0.5,
         of: Alamouti, minus: STBC-SM, reaches: 1e-6}
      - {what: dB that STBC-SM gains on MU-DSM at 1e-6, paper: 4 +- 0.5,
         of: MU-DSM, minus: STBC-SM, reaches: 1e-6}
  - title: 4 bits in a slot, all bits
    options: --max-bits 2e6 --floor 1e-4
    curves:
      STBC-SM: --code stbc-sm:users=2,rotate=0,L1=8
      MU-DSM: --code mu-dsm:users=2
      Alamouti: -M 2 --code mu-alamouti:users=2,L=8,L1=4
