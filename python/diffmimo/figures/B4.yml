version: 1
title: Distance against rate, for square and nonsquare words
note: The paper's DUC factors maximise the diversity product; ours maximise the distance.
command: info
x: bits_per_carrier
y: med
panels:
  - title: M = 2
    options: -M 2
    curves:
      star QAM: -M 1 --code star-qam:L={4|8|8|16|16|32|32|64},rings={2|2|4|4|8|8|16|16}
      S-DOSTC: -T 2 --code ostbc:L={2|4|8|16|32|64|128|256}
      N-DOSTC: --code ostbc:L={2|4|8|16|32}
      S-DUC: -T 2 --code duc:L={4|16|64|256|1024|4096}
      N-DUC: --code duc:L={4|16|64|256},u=1/{1|7|19|75}
      N-ADSM: --code adsm:L={2|8|32|128|512}
      N-DUC (ours): --code duc:L={4|16|64|256|1024}
  - title: M = 4
    options: -M 4
    curves:
      star QAM: -M 1 --code star-qam:L={4|8|8|16|16|32|32|64},rings={2|2|4|4|8|8|16|16}
      S-DOSTC: -T 4 --code ostbc:L={2|4|8|16|32}
      N-DOSTC: --code ostbc:L={2|4|8|16}
      S-DUC: -T 4 --code duc:L={16|256|4096}
      N-DUC: --code duc:L={16|64|256|4096},u=1/{3/5/7|15/27/29|35/41/119|575/1059/1921}
      N-ADSM: --code adsm:L={2|4|8|16},O=2 --basis gsp:2
      N-DUC (ours): --code duc:L={16|64|256|1024|4096}
