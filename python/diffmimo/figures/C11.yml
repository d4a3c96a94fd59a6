version: 1
title: The cost of detection by table XII, with one receive antenna
note: The paper's 7.5 is what Q = 32 gives; table XI lists Q = 16 for that rate.
command: info
x: bits_per_carrier
y: multiplications_c
options: -N 1
panels:
  - title: M = 2
    options: -M 2 -T 2
    curves:
      TAST: --code tast:Q={1|4|2|4|4|8},L={2|2|8|8|32|32},rings={1|1|2|4|4|8}
      DAST: --code dast:Q={1|2|4|4|8|8},L={4|8|8|16|32|64},rings={1|1|2|4|4|8}
      cyclic: --code duc:L={4|16|32|64|256|512},rings={1|1|2|4|4|8}
      ISK: --code isk:L={2|8|16|16|32},rings={1|1|2|8|16}
      FE-DSM: --code adsm:L={2|8|16|16|32},rings={1|1|2|8|16}
      DSM: --code dsm:L={2|4|8|16}
    claims:
      - {what: "cyclic over TAST, M = 2, 3 bits", paper: 4.7 +- 0.1, of: cyclic, over: TAST, at: 3}
      - {what: "cyclic over TAST, M = 2, 6 bits", paper: 22.5 +- 0.1, of: cyclic, over: TAST, at: 6}
  - title: M = 4
    options: -M 4 -T 4
    curves:
      TAST: --code tast:Q={2|2|8|16|64},L={2|8|8|16|16}
      DAST: --code dast:Q={4|8|32|64|128},L={4|8|8|16|32}
      cyclic: --code duc:L={16|64|256|1024|4096}
      ISK: --code isk:L={4|16|16|32},rings={1|1|4|8}
      FE-DSM: --code adsm:L={4|16|16|32},rings={1|1|4|8}
      DSM: --code dsm:L={2|4}
    claims:
      - {what: "cyclic over TAST, M = 4, 2.5 bits", paper: 7.5 +- 0.1, of: cyclic, over: TAST, at: 2.5}
      - {what: "cyclic over TAST, M = 4, 3 bits", paper: 15.1 +- 0.1, of: cyclic, over: TAST, at: 3}
