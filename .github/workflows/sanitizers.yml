# Apart from .ci/run, which they would take past half an hour.
name: Sanitizers

on:
  push:
    branches: [main]
    paths: [cpp/**, CMakeLists.txt, Makefile]
  pull_request:
    paths: [cpp/**, CMakeLists.txt, Makefile]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  sanitizers:
    name: make sanitize
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make sanitize
