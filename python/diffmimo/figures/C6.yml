version: 1
title: One ring for a word or one for each antenna, M = 2, 5 bits in a slot
note: The paper gives neither its code with a ring for each antenna nor its DSM; these are our choices.
x: ebn0_db
options: >
  -M 2 -T 2 --detector paper --alpha 0
  --snr 10:64:3 --min-errors 3000 --max-bits 4e6 --floor 1e-4
curves:
  TAST, one ring: --code tast:Q=4,L=32,u=127/97,rings=4
  TAST, a ring each: --code tast:Q=8,L=16,u=3/117,rings=2,ring=antenna
  DSM: --code dsm:L=16,rings=2
panels:
  - title: N = {1|4}
    options: -N {1|4}
