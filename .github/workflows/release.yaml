# A tag such as v0.1.0 publishes the image and the chart, and drafts a release with the binaries.
# Set the repository variable REGISTRY to the host and path to push to, such as registry.example.com/team.
# The secrets REGISTRY_USER and REGISTRY_PASSWORD default to this workflow's own token.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

env:
  REGISTRY: ${{ vars.REGISTRY }}

jobs:
  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: |
          fail() { echo "::error::$1"; exit 1; }
          test -n "$REGISTRY" || fail "Set the repository variable REGISTRY."
          grep -qxF "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml || fail "Cargo.toml has another version than the tag."

  test:
    needs: version
    uses: ./.github/workflows/ci.yaml

  binaries:
    needs: test
    strategy:
      matrix:
        include:
          - {runner: ubuntu-22.04, platform: linux-amd64}
          - {runner: ubuntu-22.04-arm, platform: linux-arm64}
          - {runner: macos-15, platform: darwin-arm64}
    runs-on: ${{ matrix.runner }}
    env:
      PLATFORM: ${{ matrix.platform }}
    steps:
      - uses: actions/checkout@v4
      - run: cargo build --release --locked --bin abap-checkin
      - run: |
          mkdir archive
          cp target/release/abap-checkin LICENSE README.md archive
          ln -s abap-checkin archive/kubectl-abap
          tar -czf "abap-checkin-${GITHUB_REF_NAME#v}-$PLATFORM.tar.gz" -C archive .
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: "*.tar.gz"

  images:
    needs: test
    strategy:
      matrix:
        include:
          - {runner: ubuntu-24.04, architecture: amd64}
          - {runner: ubuntu-24.04-arm, architecture: arm64}
    runs-on: ${{ matrix.runner }}
    permissions:
      contents: read
      packages: write
    env:
      ARCHITECTURE: ${{ matrix.architecture }}
      REGISTRY_USER: ${{ secrets.REGISTRY_USER || github.actor }}
    steps:
      - uses: actions/checkout@v4
      - run: docker login "${REGISTRY%%/*}" --username "$REGISTRY_USER" --password-stdin <<<"$PASSWORD"
        env:
          PASSWORD: ${{ secrets.REGISTRY_PASSWORD || github.token }}
      - run: |
          docker build --push --label "org.opencontainers.image.source=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" \
            --tag "$REGISTRY/abap-checkin:${GITHUB_REF_NAME#v}-$ARCHITECTURE" .

  publish:
    needs: [binaries, images]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
      packages: write
    env:
      REGISTRY_USER: ${{ secrets.REGISTRY_USER || github.actor }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: docker login "${REGISTRY%%/*}" --username "$REGISTRY_USER" --password-stdin <<<"$PASSWORD"
        env:
          PASSWORD: ${{ secrets.REGISTRY_PASSWORD || github.token }}
      - name: Publish the image for both architectures, and the chart that names it
        run: |
          image=$REGISTRY/abap-checkin version=${GITHUB_REF_NAME#v}
          docker buildx imagetools create --tag "$image:$version" "$image:$version-amd64" "$image:$version-arm64"
          sed -i -e '/# Build the Dockerfile/d' -e "s|^  repository: .*|  repository: $image|" charts/abap-checkin/values.yaml
          helm package charts/abap-checkin --destination dist
          helm push "dist/abap-checkin-$version.tgz" "oci://$REGISTRY/charts"
          kubectl kustomize deploy | sed "s|image: abap-checkin:|image: $image:|" >dist/install.yaml
      - name: Draft the release
        working-directory: dist
        run: |
          sha256sum -- * >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes -- *
        env:
          GH_TOKEN: ${{ github.token }}
