version: 1
title: The values that four antennas send, 6 bits in a slot
command: info
y: constellation
options: -M 4 -T 1
columns: 4
panels:
  - title: N-DOSTC, {sparse|hybrid|dense|random}
    options: --basis {sparse|hybrid:2|dense|random:1}
    curves:
      N-DOSTC: --code ostbc:L=4
  - title: N-ADSM, {sparse|hybrid|dense|random}
    options: --basis {sparse|hybrid:2|dense|random:1}
    curves:
      N-ADSM: --code adsm:L=16
