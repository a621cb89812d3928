#!/bin/sh
# Starts Compose's NATS server. It parses a variable as configuration, so each value goes in quotes.
set -eu
services=$(cat "$PASSWORDS/services")
subscriber=$(cat "$PASSWORDS/subscriber")
export SERVICES_PASSWORD="'$services'" SUBSCRIBER_PASSWORD="'$subscriber'" SYNC_INTERVAL="'${HUBWEAVE_SYNC_INTERVAL:-2m}'"
exec nats-server --config "$(dirname "$0")/nats.conf" "$@"
