version: 1
title: Diversity against the length of a word, 16x1, 1 bit in a slot
note: >
  A slope nears the order only far below these rates, so each is compared with that of as many
  receive antennas. The paper lists no factors. T = 16 has 65,536 words, so its curve ends early.
options: >
  -M 16 -N 1 -W 320 --basis dense --detector paper --alpha 0.855
  --snr 0:60:2 --min-errors 3000 --max-bits 1e7 --floor 1e-4
panels:
  - curves:
      T = 1: -T 1 --code duc:L=2 --snr 0:60:5 --max-bits 3e7
      T = 2: -T 2 --code duc:L=4,u=1/1/1/1/1/1/1/1/1/1/1/1/1/1/1/1 --snr 0:60:3 --max-bits 2e7
      T = 4: -T 4 --code duc:L=16,u=1/3/5/7/1/3/5/7/1/3/5/7/1/3/5/7
      T = 8: -T 8 --code duc:L=256 --max-bits 3e6
      T = 16: >
        -T 16 -W 48 --carriers 16 --basis sparse --alpha 0 --max-bits 2e4 --floor 2e-2 --code
        duc:L=65536,u=1/6431/7003/8945/10581/13061/15313/15891/16983/20043/21081/22073/22205/22365/22473/26483
      DBPSK: -M 1 -W 20 --code dpsk:L=2 --alpha 0 --snr 0:60:5
      known channel, 1x{1|2|4|8}: >
        -M 1 -N {1|2|4|8} -W 4 --code dpsk:L=2 --detector coherent --snr -6:40:{4|3|2|1.5}
    claims:
      - {what: slope of T = 1 over that of order 1, paper: 1 +- 0.2,
         of: T = 1, over: "known channel, 1x1", slope: 1e-2/1e-4}
      - {what: slope of T = 2 over that of order 2, paper: 1 +- 0.2,
         of: T = 2, over: "known channel, 1x2", slope: 1e-2/1e-4}
      - {what: slope of T = 4 over that of order 4, paper: 1 +- 0.2,
         of: T = 4, over: "known channel, 1x4", slope: 1e-2/1e-4}
      - {what: slope of T = 8, of: T = 8, slope: 1e-2/1e-4}
