version: 1
title: The cost of sending and of detecting, at log2(M) + 2 bits in a slot
note: >
  The paper's transmitter cost is 64 times the active antennas. Square codes end at M = 4, where they
  have 65,536 words. The coherent schemes and M = 1024 are left out.
command: info
x: tx_antennas
options: -N 1 --code adsm:L=4 --carriers 16
panels:
  - title: Transmitter
    y: active_antennas
    curves:
      sparse: &sparse -M {2|4|16|64|256} --basis sparse
      hybrid: &hybrid -M {2|4|16|64|256} --basis hybrid:2
      dense: &dense -M {2|4|16|64|256} --basis dense
  - title: Receiver
    y: multiplications_b
    curves:
      sparse: *sparse
      hybrid: *hybrid
      dense: *dense
      square: -M {2|4} -T {2|4} --code adsm:L={32|16384}
