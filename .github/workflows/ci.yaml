name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: hack/tools/go.mod
          cache: false
      - uses: actions/cache@v4
        with:
          path: ~/.cache/abap-checkin/tools
          key: tools-${{ hashFiles('hack/tool', 'hack/tools/**') }}
          restore-keys: tools-
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: docker build --tag abap-checkin .
      - name: Run it with a read-only root, under a user id that has no passwd entry
        run: |
          run() { docker run --rm --read-only --tmpfs /tmp --cap-drop ALL --network none --user 1000620000:0 "$@"; }
          run --volume "$PWD/examples/shop:/shop:ro" abap-checkin inspect /shop -p ZSHOP
          run --entrypoint git abap-checkin --version
          run --entrypoint ssh abap-checkin -G localhost
