# What .ci/run cannot do on one Linux machine: the other systems, and the real image under a Docker engine.
name: platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      CI: "false" # so that a test skips, and says so, where the runner lacks a program such as redis-server
      BROWSER_REQUIRED: "true" # but a missing browser is a failure
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python run.py test

  image:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    env:
      NSRKC_PASSWORD: only-for-this-check
    steps:
      - uses: actions/checkout@v4
      - run: docker compose up --build --detach --wait --wait-timeout 600
      - run: curl --fail --silent --show-error --user "check:$NSRKC_PASSWORD" --output /dev/null http://127.0.0.1:8050/
      - if: always()
        run: docker compose logs
