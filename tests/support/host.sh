#!/bin/sh
# Stands in for ssh: runs a command on one of the hosts that HostTests makes, each a network namespace named after its address.
while [ "${1#-}" != "$1" ]; do shift; done
host=$1
shift
exec nsenter --net="/run/netns/$HOST_PREFIX-$host" unshare --uts --ipc sh -c "hostname $host && $*"
