FROM rust:1.95-bookworm AS build
WORKDIR /build
COPY Cargo.toml Cargo.lock ./
COPY .cargo .cargo
COPY sim sim
COPY src src
RUN cargo build --release --locked --bin abap-checkin

FROM debian:bookworm-slim
# tini reaps the helpers of a git that was stopped at its deadline. libnss-wrapper is for hack/image/ssh.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates git libnss-wrapper openssh-client tini \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 65532 --home-dir /tmp --no-create-home --shell /usr/sbin/nologin abap-checkin
COPY hack/image/ssh /usr/local/bin/ssh
COPY LICENSE /usr/share/doc/abap-checkin/LICENSE
COPY --from=build /build/target/release/abap-checkin /usr/local/bin/abap-checkin
LABEL org.opencontainers.image.title="abap-checkin" org.opencontainers.image.licenses="Apache-2.0"
# A number, so that the kubelet can tell that it is not root.
USER 65532
ENTRYPOINT ["tini", "--", "abap-checkin"]
CMD ["operator"]
