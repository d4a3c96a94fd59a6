version: 1
title: Differential GSM on 12 of 16 antennas, as its basis improves
command: info
y: constellation
options: -M 16 --code adsm:L=4,O=2
panels:
  - title: An arbitrary basis
    curves:
      arbitrary: >
        --basis gsp:e=0.1/0.2/0.3/-0.1/-0.2/0.2/0.1/-0.3/0.25/0.1/-0.1/-0.2/0.3/0.2/0/0/-0.2/0.1/0.15/-0.25/0.2/0.3/-0.15/-0.1/0/0/0.2/0.283/0/0/0/0
  - title: The paper's
    curves:
      paper: --basis gsp:12
  - title: From diffmimo design (ours)
    command: design
    curves:
      designed: --basis gsp:12 --seconds 10
