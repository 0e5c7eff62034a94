# Builds the page and the command when a version is tagged, and attaches them to a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  page:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: web/build
      - uses: actions/upload-artifact@v4
        with:
          name: page
          path: target/sojourn.html

  command:
    strategy:
      matrix:
        include:
          - { name: windows, os: windows-latest, target: x86_64-pc-windows-msvc, flags: -Ctarget-feature=+crt-static }
          - { name: macos-apple, os: macos-latest, target: aarch64-apple-darwin, flags: "" }
          - { name: macos-intel, os: macos-latest, target: x86_64-apple-darwin, flags: "" }
          - { name: linux, os: ubuntu-22.04, target: x86_64-unknown-linux-gnu, flags: "" }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      NAME: sojourn-${{ matrix.name }}
      TARGET: ${{ matrix.target }}
      RUSTFLAGS: ${{ matrix.flags }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup target add "$TARGET"
      - run: cargo install --locked --profile dist --path . --target "$TARGET" --root installed
      - name: Pack
        working-directory: installed/bin
        run: |
          cp ../../LICENSE .
          if [ "$RUNNER_OS" = Windows ]; then 7z a "../$NAME.zip" ./*; else tar czf "../$NAME.tar.gz" ./*; fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: installed/sojourn-*

  draft:
    if: github.ref_type == 'tag'
    needs: [page, command]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" ./* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
