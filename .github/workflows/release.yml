# A tag such as v1.2.3 makes a draft of a release. A run by hand only keeps the files as artifacts.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A build for Linux needs at least the glibc of its runner, so those are the oldest.
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-15-intel, macos-15, windows-2025, windows-11-arm]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: rustup toolchain install 1.95 --profile minimal --no-self-update && rustup default 1.95
      - run: python -m pip install build
      - run: python scripts/release dist
      - name: Install the wheel, and search with its command and its module
        run: |
          python -m pip install --no-index dist/*.whl
          test "$(fyke -c 'timed out|refused' corpora/service.log)" = 2
          test "$GITHUB_REF_TYPE" != tag || test "$(fyke --version)" = "fyke ${GITHUB_REF_NAME#v}"
          python -c 'import fyke; assert fyke.Matcher({"pin": "[0-9]+"}).mask("pin=12") == "pin=[pin]"'
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --verify-tag dist/*
        env:
          GH_TOKEN: ${{ github.token }}
