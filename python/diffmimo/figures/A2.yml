version: 1
title: What the tracker's noise costs, against alpha
note: >
  Measured at 60 dB with four receive antennas, where decisions are right, as the paper's analysis
  assumes. The offset does not depend on their number.
options: >
  -N 4 --code duc:L=16 --basis dense --detector paper --snr 60 --measure tracking
  --sweep alpha=0/0.1/0.2/0.3/0.4/0.5/0.6/0.7/0.8/0.85/0.9/0.95/0.99 --max-bits 2e5
x: alpha
y: snr_offset_db
panels:
  - title: M = 2
    curves:
      T = {1|2}: -M 2 -T {1|2} -W {100|200}
    claims:
      - {what: offset in dB of classic detection, paper: -3.01 +- 0.1, of: T = 2, at: 0}
  - title: M = 4
    curves:
      T = {1|2|4}: -M 4 -T {1|2|4} -W {100|200|400}
  - title: M = 8
    curves:
      T = {1|2|4|8}: -M 8 -T {1|2|4|8} -W {100|200|400|800}
