version: 1
title: What a bit error rate of 1e-4 needs with one receive antenna, with the codes of table XI
note: The paper does not list its ISK, FE-DSM and DSM; their phases and rings are our choices.
x: bits_per_carrier
y: required_ebn0_db
options: >
  -N 1 --detector paper --alpha 0
  --snr 20:75:3 --target 1e-4 --floor 1e-4 --min-errors 200 --max-bits 1.5e6
panels:
  - title: M = 2
    options: -M 2 -T 2
    curves:
      TAST:
        - --code tast:Q={1|4},L=2,u={1/1|1/3}
        - --code tast:Q={4|4},L={8|32},u={29/3|127/97},rings=4
        - --code tast:Q={2|8},L={8|32},u={3/13|11/237},rings={2|8} --min-errors {4000|1000} --max-bits {3e7|6e6}
      DAST:
        - --code dast:Q={1|2},L={4|8},u={1/1|1/9}
        - --code dast:Q={4|4|8|8},L={8|16|32|64},u={1/25|15/63|1/161|319/511},rings={2|4|4|8}
      cyclic:
        - --code duc:L={4|16},u=1/{1|7}
        - --code duc:L={64|256},u=1/{19|75},rings=4
        - --code duc:L={32|512},u=1/{7|149},rings={2|8} --min-errors {4000|1000} --max-bits {3e7|6e6}
      ISK: --code isk:L={2|8|16|16},rings={1|1|2|8}
      FE-DSM: --code adsm:L={2|8|16|16},rings={1|1|2|8}
      DSM: --code dsm:L={2|4|8|16} --snr 30:75:5
    claims:
      - {what: "dB that TAST gains on the cyclic code, M = 2, 3 bits", paper: 1.4 +- 0.5,
         of: cyclic, minus: TAST, at: 3}
      - {what: "dB that TAST gains on the cyclic code, M = 2, 6 bits", paper: 1.9 +- 0.5,
         of: cyclic, minus: TAST, at: 6}
  - title: M = 4
    options: -M 4 -T 4 -W 12 --snr 12:75:2
    curves:
      TAST:
        - --code tast:Q={2|2|8},L={2|8|8},u={1/1/3/3|1/5/11/15|15/41/57/63}
        - --code tast:Q={16|64},L=16,u={1/41/55/135|633/603/559/797} --min-errors 1500 --max-bits 1e7
      DAST:
        - --code dast:Q={4|8|32},L={4|8|8},u={1/5/9/13|7/23/47/63|1/41/49/137}
        - --code dast:Q={64|128},L={16|32}
      cyclic:
        - --code duc:L={16|64|256},u=1/{3/5/7|15/27/29|35/41/119}
        - --code duc:L={1024|4096},u=1/{187/221/351|493/695/1851} --min-errors 1500 --max-bits 1e7
      ISK: --code isk:L={4|16|16|32},rings={1|1|4|8}
      FE-DSM: --code adsm:L={4|16|16|32},rings={1|1|4|8}
      DSM: --code dsm:L={2|4} --snr 30:75:5
    claims:
      - {what: "dB that TAST gains on the cyclic code, M = 4, 2.5 bits", paper: 3.2 +- 0.5,
         of: cyclic, minus: TAST, at: 2.5}
      - {what: "dB that TAST gains on the cyclic code, M = 4, 3 bits", paper: 2.8 +- 0.5,
         of: cyclic, minus: TAST, at: 3}
