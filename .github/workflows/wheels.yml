name: Wheels

on:
  push:
    tags: ["v*"]

permissions: {}

concurrency:
  group: wheels-${{ github.ref }}

env:
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  draft:
    name: Draft the release
    runs-on: ubuntu-latest
    permissions:
      contents: write # to make the release
    steps:
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}

  wheel:
    name: Wheel on ${{ matrix.os }}
    needs: draft
    runs-on: ${{ matrix.os }}
    permissions:
      contents: write # to attach the wheel
    strategy:
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/setup-python@a26af69be951a213d495a4c3e4e4022e16d87065 # v5.6.0
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: python scripts/build_wheel.py
      - name: Try the wheel, and hold its version to the tag
        run: |
          python -m pip install --no-index dist/*.whl
          test "$(python -m zvic --version)" = "zvic ${GITHUB_REF_NAME#v}"
          python -m zvic diff --no-index fixtures/shop/v1 fixtures/shop/v2 --fail-on never
      - run: gh release upload "$GITHUB_REF_NAME" dist/* --clobber
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
