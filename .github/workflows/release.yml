name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-musl, vscode: linux-x64 alpine-x64 }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl, vscode: linux-arm64 alpine-arm64 }
          - { runner: macos-15-intel, target: x86_64-apple-darwin, vscode: darwin-x64 }
          - { runner: macos-15, target: aarch64-apple-darwin, vscode: darwin-arm64 }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, vscode: win32-x64 }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup update stable && rustup target add "$TARGET"
      - name: Build the wheel
        run: |
          python -m pip install "maturin>=1.9,<2"
          if [[ $TARGET == *-musl ]]; then
            sudo apt-get update && sudo apt-get install -y musl-tools
            # The binary is static, so its wheel also serves systems whose glibc is old.
            TARGET_CC=musl-gcc maturin build --release --target "$TARGET" --out dist \
              --compatibility manylinux2014 musllinux_1_2
          else
            maturin build --release --target "$TARGET" --out dist
          fi
      - name: Check that the binary lints, and pack it
        run: |
          binary=tfhint folder=target/$TARGET/release platform=$RUNNER_OS-$RUNNER_ARCH
          if [[ $RUNNER_OS == Windows ]]; then binary=tfhint.exe; fi
          if [[ $TARGET == *-musl ]]; then
            platform+=-musl
            file "$folder/$binary" | grep -E 'static(ally|-pie) linked'
          fi
          test "$("$folder/$binary" --version)" = "tfhint ${GITHUB_REF_NAME#v}"
          "$folder/$binary" lint examples/shop | grep redundant-depends-on
          cp LICENSE-APACHE LICENSE-MIT "$folder"
          tar -czf "dist/tfhint-$platform.tar.gz" -C "$folder" "$binary" LICENSE-APACHE LICENSE-MIT
      - name: Pack the extension for VS Code with the binary
        if: matrix.vscode
        working-directory: editors/vscode
        env:
          PLATFORMS: ${{ matrix.vscode }}
        run: |
          binary=../../target/$TARGET/release/tfhint
          if [[ $RUNNER_OS == Windows ]]; then binary+=.exe; fi
          npm ci --no-audit --no-fund
          for platform in $PLATFORMS; do npm run package -- "$binary" "$platform"; done
          mv tfhint-*.vsix ../../dist
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - name: Create the release
        working-directory: dist
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          sha256sum -- * >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes -- *
