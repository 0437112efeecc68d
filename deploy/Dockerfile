# From the root of the checkout:
#   docker build -f deploy/Dockerfile --build-arg VERSION=1.0.0 -t wabridge:1.0.0 .

# Go cross-compiles, so an image for another processor needs no emulator.
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION=dev
RUN mkdir -p out/empty out/root && mkdir -m 1777 out/root/tmp && \
    CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o out/ ./cmd/wabridge ./cmd/example-consumer

FROM scratch AS example-consumer
COPY --from=build /src/out/example-consumer /usr/local/bin/
USER 65532:65532
ENTRYPOINT ["/usr/local/bin/example-consumer"]

# Last, so that it is the default target.
FROM scratch AS wabridge
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/out/wabridge /usr/local/bin/
# /tmp, where `wabridge find` sorts large results. A folder keeps its mode only when its parent is copied.
COPY --from=build /src/out/root /
# A new named volume mounted here takes this owner. There is no VOLUME line:
# an anonymous volume would make a spool look durable, and be lost with its container.
COPY --from=build --chown=65532:65532 /src/out/empty /var/lib/wabridge
USER 65532:65532
EXPOSE 8080 8081
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["/usr/local/bin/wabridge", "healthcheck"]
ENTRYPOINT ["/usr/local/bin/wabridge"]
CMD ["serve"]
