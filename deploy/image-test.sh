#!/bin/sh
# Builds the image, with Docker or else buildah, and completes a campaign on services started from it.
# BASE names the base image. Without it, buildah gets a Debian base from mmdebstrap and so needs no registry.
set -eu
cd "$(dirname "$0")/.."
image=hubweave:image-test
set -- --volume "$PWD/deploy:/etc/hubweave:ro" \
    --volume "$PWD/deploy/nats/start.sh:/etc/nats/start.sh:ro" \
    --volume "$PWD/deploy/nats/nats.conf:/etc/nats/nats.conf:ro" \
    --volume "$PWD/charts/hubweave/files/accounts.conf:/etc/nats/accounts.conf:ro"

with_docker() {
    docker build --file deploy/Dockerfile --tag $image ${BASE:+--build-arg "BASE=$BASE"} .
    docker run --rm --read-only --cap-drop ALL --security-opt no-new-privileges --network none \
        --tmpfs /tmp --tmpfs /data:mode=1777 --tmpfs /passwords/nats:mode=1777 --tmpfs /passwords/grafana:mode=1777 \
        "$@" --entrypoint sh $image /etc/hubweave/image-campaign.sh
}

with_buildah() {
    export STORAGE_DRIVER="${STORAGE_DRIVER:-vfs}" BUILDAH_ISOLATION="${BUILDAH_ISOLATION:-chroot}"
    [ -n "${BASE:-}" ] || make_base
    authorities=/etc/ssl/certs/ca-certificates.crt # the host's, in case a proxy stands before the package index
    buildah bud --file deploy/Dockerfile --tag $image --build-arg "BASE=$BASE" \
        --volume $authorities:$authorities:ro --build-arg PIP_CERT=$authorities .
    container=$(buildah from --pull-never $image)
    trap 'buildah rm "$container" >/dev/null && buildah rmi $image >/dev/null' EXIT
    root=$(buildah mount "$container")
    # buildah has no --read-only, so the image's folders are mounted read-only over themselves.
    buildah run --volume "$root/opt:/opt:ro" --volume "$root/usr:/usr:ro" --volume "$root/var:/var:ro" \
        "$@" "$container" -- sh /etc/hubweave/image-campaign.sh
}

make_base() {
    BASE=localhost/hubweave-base:bookworm
    buildah inspect --type image $BASE >/dev/null 2>&1 && return
    mkdir -p build
    mmdebstrap --variant=apt --include=python3,python3-venv,ca-certificates bookworm build/base.tar
    empty=$(buildah from scratch)
    buildah add --quiet "$empty" build/base.tar /
    buildah config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$empty"
    buildah commit --quiet --rm "$empty" $BASE
    rm build/base.tar
}

if docker info >/dev/null 2>&1; then
    with_docker "$@"
elif command -v buildah >/dev/null; then
    with_buildah "$@"
else
    echo "error: no Docker engine answers and buildah is missing. Start Docker, or install buildah and mmdebstrap." >&2
    exit 1
fi
