version: 1
title: Blocks and rings, M = 4
note: >
  Our blocks are all of one size, where the paper mixes two. So codes with a ring for each block or
  antenna carry 5.25 bits in a slot, and others make up the rate with one ring for the word.
x: ebn0_db
options: >
  -M 4 -T 4 --detector paper --alpha 0
  --snr 7:64:3 --min-errors 1000 --max-bits 1.5e6 --floor 1e-4
panels:
  - title: 2.5 bits in a slot, N = 1
    options: -N 1
    curves:
      TAST: --code tast:Q=16,L=16,u=1/41/55/135
      TAST, two blocks: --code tast:Q=4,L=2,u=1/3,blocks=2,rings=2
      ISK: --code isk:L=64,rings=4
      ISK, two blocks: --code isk:L=8,blocks=2,rings=2
  - title: 5 bits in a slot, two blocks, N = {1|4}
    options: -N {1|4}
    curves:
      TAST, a ring a block: --code tast:Q=4,L=32,u=127/97,blocks=2,rings=4,ring=block
      TAST, a ring an antenna: --code tast:Q=8,L=16,u=3/117,blocks=2,rings=2,ring=antenna
      TAST, one ring: --code tast:Q=8,L=32,u=11/237,blocks=2,rings=2
      DSM: --code dsm:L=8,rings=2,ring=antenna
