name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  debian:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: debian:12
      # The radio tests make a network namespace of their own, and are skipped if they may not.
      options: --init --cap-add=SYS_ADMIN
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run
