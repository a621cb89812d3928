#!/bin/sh
# Runs inside the image for image-test.sh: Compose's NATS, the four services and the large example.
set -eu
fail() {
    tail -n 20 /tmp/*.log >&2 || true
    echo "image test failed: $1" >&2
    exit 1
}

[ "$(id -u)" != 0 ] || fail "the image runs as root"
grep -Eq '^\S+ /(opt)? \S+ ro[, ]' /proc/mounts || fail "the program is not on a read-only file system"

python3 /etc/hubweave/passwords.py /passwords
PASSWORDS=/passwords/nats sh /etc/nats/start.sh --addr 127.0.0.1 --port -1 --http_port -1 >/tmp/nats.log 2>&1 &
server=$! services=
trap 'kill $services $server 2>/dev/null || true' EXIT
timeout 60 sh -c 'until grep -qs "Server is ready" /tmp/nats.log; do sleep 0.2; done' || fail "NATS did not start"
port=$(sed -n 's/.*Listening for client connections on 127.0.0.1://p' /tmp/nats.log)

export HUBWEAVE_NATS_URL="nats://127.0.0.1:$port" HUBWEAVE_NATS_USER=services
export HUBWEAVE_NATS_PASSWORD_FILE=/passwords/nats/services
export HUBWEAVE_DATA_MAX_BYTES=64MiB HUBWEAVE_EVENTS_MAX_BYTES=16MiB
for role in design generator evaluator aggregator; do
    hubweave serve $role >/tmp/$role.log 2>&1 &
    services="$services $!"
done
timeout 120 sh -c 'until grep -q "ready, on" /tmp/aggregator.log; do sleep 0.2; done' || fail "no service started"

hubweave example /tmp/demo --large
timeout 600 hubweave run /tmp/demo/campaign.yaml --out /tmp/results || fail "the campaign did not complete"
[ -s /tmp/results/report.html ] || fail "there is no report"

said=$(HOME=/opt NUMBA_CACHE_DIR=/opt/nowhere hubweave warm-up 2>&1) && [ -z "$said" ] ||
    fail "the kernels are not all there, or do not load without a writable folder: $said"

for service in $services; do
    kill "$service"
    wait "$service" || fail "a service did not stop cleanly"
done
echo "image test passed: user $(id -u), read-only, no kernel compiled"
