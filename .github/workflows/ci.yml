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
    # Debian, as root: .ci/run can then install the browser and R that some tests need.
    container: python:3.11-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the packaging check installs from this clone
      - run: chown -R "$(id -u)" . # or git distrusts the clone
      - run: .ci/run
