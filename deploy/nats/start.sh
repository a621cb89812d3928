#!/bin/sh
# Starts Compose's NATS server. It parses a variable as configuration, so each value goes in quotes.
set -eu
services=$(cat "$PASSWORDS/services")
subscriber=$(cat "$PASSWORDS/subscriber")
export SERVICES_PASSWORD="'$services'" SUBSCRIBER_PASSWORD="'$subscriber'" SYNC_INTERVAL="'${HUBWEAVE_SYNC_INTERVAL:-2m}'"
folder=$(dirname "$0")
if [ -n "${GATEWAY_PASSWORD_FILE:-}" ]; then # then a copy of the accounts has the gateway's lines switched on
    gateway=$(cat "$GATEWAY_PASSWORD_FILE")
    export GATEWAY_PASSWORD="'$gateway'"
    copy=$(mktemp -d)
    cp "$folder/nats.conf" "$copy"
    sed 's/#gateway //' "$folder/accounts.conf" >"$copy/accounts.conf"
    folder=$copy
fi
exec nats-server --config "$folder/nats.conf" "$@"
