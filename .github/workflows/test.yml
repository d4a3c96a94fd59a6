name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  debian:
    strategy:
      fail-fast: false
      matrix:
        system: [debian12, debian13]
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: sudo apt-get update && sudo apt-get install -y debootstrap debian-archive-keyring
      - run: sudo tests/system ${{ matrix.system }}

  conda:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      # The radio tests make a network namespace of their own, and are skipped if they may not.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: tests/system conda
      - run: micromamba create -y -p "$RUNNER_TEMP/tools" -c conda-forge rattler-build
      - run: '"$RUNNER_TEMP/tools/bin/rattler-build" build --recipe conda --output-dir "$RUNNER_TEMP/channel"'
