name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    # Debian, and root: the script installs and starts a SLURM.
    container: python:${{ matrix.python }}-bookworm
    steps:
      - uses: actions/checkout@v4
      # The runner owns the checkout, and git refuses another user's repository.
      - run: git config --global --add safe.directory '*'
      - run: .ci/run

  lowest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container: python:3.11-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: make test-lowest
