#!/usr/bin/env bash
# Runs each line of the README's `sh` blocks as written, but for the test command, which CI runs
# itself. Programs and keys go to a temporary folder, and certificates to results/.
set -euo pipefail
cd "$(dirname "$0")/.."

home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
export CARGO_INSTALL_ROOT=$home XDG_CONFIG_HOME=$home/config PATH=$home/bin:$PATH

mapfile -t commands < <(awk '/^```/ { inside = ($0 == "```sh"); next } inside && NF' README.md)
[[ " ${commands[*]} " == *' scripts/test.sh '* ]] || { echo "error: the README has no test command" >&2; exit 1; }
for command in "${commands[@]}"; do
    [[ $command != scripts/test.sh* ]] || continue
    if bash -eo pipefail -c "$command" >"$home/output" 2>&1 </dev/null; then
        echo "test readme::${command%%  *} ... ok"
    else
        echo "test readme::${command%%  *} ... FAILED"
        cat "$home/output"
        exit 1
    fi
done
