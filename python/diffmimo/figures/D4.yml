version: 1
title: All factors for 3x4 with 8 words
note: Factors that are all even or all odd cannot be detected, and are refused.
y: ser
options: -M 3 -N 4 -T 3 --code duc:L=8,u=0/1/3 --detector blind --cfo 0.1333
panels:
  - title: One of each kind
    options: --snr 0:16:2 --min-errors 2e4 --max-bits 2e7 --floor 1e-4
    curves:
      u = {0/1/3|0/1/6|0/1/2|0/1/4|0/0/1}: --code duc:L=8,u={0/1/3|0/1/6|0/1/2|0/1/4|0/0/1}
    claims:
      - {what: dB that the factors 0/1/6 gain on 0/1/3 at 1e-2, of: u = 0/1/3, minus: u = 0/1/6,
         reaches: 1e-2}
  - title: At 8 dB
    x: code.u
    options: --snr 8 --min-errors 2e4
    curves:
      every code:
        - --sweep code.u=0/0/1;0/0/3;0/0/5;0/0/7;0/1/1;0/1/2;0/1/3;0/1/4;0/1/5;0/1/6;0/1/7
        - --sweep code.u=0/2/3;0/2/5;0/2/7;0/3/3;0/3/4;0/3/5;0/3/6;0/3/7;0/4/5;0/4/7
        - --sweep code.u=0/5/5;0/5/6;0/5/7;0/6/7;0/7/7
