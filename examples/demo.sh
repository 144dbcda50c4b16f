#!/usr/bin/env bash
# Starts the embedded service on a free port, has it solve Example II over HTTP, and stops it.
set -euo pipefail

unset CELLFORM_DATABASE_URL CELLFORM_BROKER_URL CELLFORM_AUTH CELLFORM_API_KEY
CELLFORM_DATA_DIR=$(mktemp -d)
export CELLFORM_DATA_DIR
port=$(python -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
url=http://127.0.0.1:$port

cellform serve --port "$port" >"$CELLFORM_DATA_DIR/log" 2>&1 &
service=$!
trap 'kill $service 2>/dev/null; wait $service || true; rm -rf "$CELLFORM_DATA_DIR"' EXIT

until python -c 'import sys, requests; requests.get(sys.argv[1]).raise_for_status()' "$url/readyz" 2>/dev/null; do
  kill -0 $service 2>/dev/null || { cat "$CELLFORM_DATA_DIR/log" >&2; exit 1; }
  sleep 0.2
done
CELLFORM_API_KEY=$(cellform keys show)
export CELLFORM_API_KEY
echo "The service is up at $url. Submitting Example II."
cellform submit "$(dirname "$0")/example2.json" --server "$url" --max-cells 5 --max-cell-size 5 --wait
