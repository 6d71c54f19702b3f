# Build it from the top of the repository: docker build -f deploy/Dockerfile -t klog .
ARG KLOG_BUILD_IMAGE=rust:1.95-slim-bookworm
ARG KLOG_BASE_IMAGE=debian:bookworm-slim

FROM ${KLOG_BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
RUN cargo install --path . --locked --root /out && rm -rf target

FROM ${KLOG_BASE_IMAGE}
# BusyBox has the cron daemon, and the health check's wget.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends busybox-static \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 7341 klog \
    && useradd --uid 7341 --gid klog --home-dir /var/lib/klog klog \
    && install -d -o klog -g klog -m 0750 /var/lib/klog /etc/klog
COPY deploy/image/ /usr/local/bin/
COPY examples/restaurants/ /usr/local/share/klog/restaurants/
COPY LICENSE-APACHE LICENSE-MIT /usr/local/share/doc/klog/
# The checkout may have been made under any umask.
RUN chmod a+rx /usr/local/bin/klog-* && chmod -R a+rX /usr/local/share

# A number, so that Kubernetes can tell that it is not root.
USER 7341:7341
WORKDIR /var/lib/klog
ENV KLOG_LISTEN=0.0.0.0:7341 KLOG_DATA_DIR=/var/lib/klog
EXPOSE 7341
# A proxy from the environment could not reach this loopback. With TLS, this route is still plain.
HEALTHCHECK --interval=10s --timeout=5s --start-period=10m \
    CMD busybox wget -q -Y off -O /dev/null "http://127.0.0.1:${KLOG_LISTEN##*:}/readyz"
ENTRYPOINT ["klog"]
CMD ["serve"]

# Last, so that a new binary changes one layer.
COPY --from=build /out/bin/klog /usr/local/bin/
