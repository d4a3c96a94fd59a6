version: 1
title: What a bit error rate of 1e-4 needs, against receive antennas
note: Each point is the best of the arrangements tried, some of which carry up to half a bit more.
x: rx_antennas
y: required_ebn0_db
options: >
  --detector paper --alpha 0 --sweep N=1/2/4/8/16
  --snr 0:75:1.5 --target 1e-4 --floor 1e-4 --min-errors 100 --max-bits 7e5
panels:
  - title: M = 2, 2 bits in a slot
    options: -M 2 -T 2
    curves:
      TAST: --code tast:Q=4,L=2,u=1/3
      ISK: --code isk:L=8
      DSM: --code dsm:L=4
  - title: M = 2, 5 bits in a slot
    options: -M 2 -T 2
    curves:
      TAST: --code tast:Q={4|8},L={32|16},u={127/97|3/117},rings={4|2},ring={word|antenna}
      ISK: --code isk:L=32,rings=4,ring=antenna
      DSM: --code dsm:L=16,rings=2
  - title: M = 4, 2 bits in a slot
    options: -M 4 -T 4
    curves:
      TAST: --code tast:Q=8,L=8,u=15/41/57/63
      ISK: --code isk:L=8,blocks=2
      DSM: --code dsm:L=2
  - title: M = 4, 5 bits in a slot
    options: -M 4 -T 4
    curves:
      TAST: >
        --code tast:Q={4|8},L={32|16},u={127/97|3/117},blocks=2,rings={4|2},ring={block|antenna}
      ISK: --code isk:L=32,blocks=2,rings=4,ring=antenna
      DSM: --code dsm:L=8,rings=2,ring=antenna
