version: 1
title: Receive antennas for 8, 16 and 32 users, at 15 dB
note: >
  Rates are those of the second sub-block. At rest its length does not change them, so for the
  paper's detector it is 256 slots, not 4, which saves time. The simulator ends at 1024 antennas.
x: rx_antennas
y: second_ber
xscale: linear
options: -M 4 --detector paper --carriers 16 --snr 15 --min-errors 300
panels:
  - curves:
      "{8|16|32} users": >
        --code stbc-sm:users={8|16|32},rotate=0,slots=256,blocks=1 --max-bits {4e7|2e7|1e7}
        --sweep N={60/100/140/180/220/250|130/210/290/370/450/530|250/450/650/850/1024}
      "{8|16|32} users, mmse (ours)": >
        --code stbc-sm:users={8|16|32},blocks=8 --detector mmse
        --sweep N={16:48:4|32:96:8|64:192:16} --max-bits 1e6 --floor 1e-4
    claims:
      - {what: antennas for 1e-6 with 8 users, paper: 220 +- 26, of: 8 users, reaches: 1e-6}
      - {what: antennas for 1e-6 with 16 users, paper: 450 +- 54, of: 16 users, reaches: 1e-6}
      - {what: antennas for 1e-6 with 32 users, paper: 850 +- 102, of: 32 users, reaches: 1e-6}
      - {what: rate for 8 users with 220 antennas, of: 8 users, at: 220}
      - {what: rate for 16 users with 450 antennas, of: 16 users, at: 450}
      - {what: rate for 32 users with 850 antennas, of: 32 users, at: 850}
