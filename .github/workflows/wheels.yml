# Builds and tries the Python wheels and the source archive. It publishes nothing.
# This workflow has not been run. Only the Linux wheel has been built and tried, by python/wheel.
name: wheels

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-latest, target: x86_64 }
          - { runner: ubuntu-24.04-arm, target: aarch64 }
          - { runner: macos-latest, target: universal2-apple-darwin }
          - { runner: windows-latest, target: x64 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: auto
          args: --release --manifest-path python/Cargo.toml --out dist
      - name: Try the package and the command
        shell: bash
        run: |
          pip install dist/*.whl
          python -c "import l1spline; assert abs(l1spline.fit([0, 1, 9, 3, 4], knots=2)(2) - 2) < 1e-9"
          l1spline fit examples/data/nile.csv --format jumps
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.runner }}
          path: dist

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: pipx run build --sdist --outdir dist python
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist
