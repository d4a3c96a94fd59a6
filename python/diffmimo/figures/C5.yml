version: 1
title: Diversity products, with the factors of table VIII
command: info
x: bits_per_carrier
y: diversity_product
panels:
  - title: M = 2
    options: -M 2 -T 2
    curves:
      TAST: >
        --code tast:Q={1|2|4|2|4|4|8},L={2|2|2|8|8|16|16},u={1/1|1/3|1/3|3/13|29/3|7/57|3/117}
      DAST: >
        --code dast:Q={1|2|2|4|16|8|64},L={4|4|8|8|4|16|4},u={1/1|1/5|1/9|1/25|1/37|1/81|75/255}
      cyclic: --code duc:L={4|8|16|32|64|128|256},u=1/{1|3|7|7|19|47|75}
      ISK: --code isk:L={2|4|8|16|32|64|128}
      FE-DSM: --code adsm:L={2|4|8|16|32|64|128}
    claims:
      - {what: TAST of example 5, paper: 0.7071 +- 0.0001, of: TAST, at: 1.5}
      - {what: DAST of example 3, paper: 0.5946 +- 0.0001, of: DAST, at: 1.5}
  - title: M = 4
    options: -M 4 -T 4
    curves:
      TAST:
        - --code tast:Q={1|2|2},L={2|2|4},u={1/1/1/1|1/1/3/3|1/3/7/5}
        - --code tast:Q={4|4|8},L={4|8|8},Lr={32|32|64},u={1/5/15/7|5/25/11/31|15/41/57/63}
      DAST:
        - --code dast:Q={1|2|4|4},L={4|4|4|8},u={1/1/1/1|1/1/5/5|1/5/9/13|7/15/23/31}
        - --code dast:Q={16|32|64},L=4,u={1/29/37/49|83/91/103/127|1/41/137/221}
      cyclic:
        - --code duc:L={4|8|16|32},u=1/{1/1/1|1/3/3|3/5/7|7/9/15}
        - --code duc:L={64|128|256},u=1/{15/27/29|25/37/45|35/41/119}
      ISK: --code isk:L={2|4|8|16|32|64}
      FE-DSM: --code adsm:L={2|4|8|16|32|64}
    claims:
      - {what: TAST of example 6, paper: 0.5453 +- 0.0001, of: TAST, at: 1.25}
      - {what: the cyclic code of example 2, paper: 0.3827 +- 0.0001, of: cyclic, at: 1.25}
