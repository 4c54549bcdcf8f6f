name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  # The manual's steps without make. On Python 3.11, [all] brings pyNastran and NumPy 1.26.
  tests:
    name: ${{ matrix.system }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install "pip>=25.1"
      - run: python -m pip install ".[all]" --group test
      - run: critplane demo
      - run: python -m pytest --numprocesses auto --dist loadfile

  # Lint, the manual, the packages, the lower bounds and the cross-compilation.
  everything:
    name: .ci/run
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
          fetch-depth: 0 # pip installs from a clone of it
      # The checkout belongs to the runner's user, not to the container's.
      - run: git config --global --add safe.directory "*"
      - run: bash .ci/run
