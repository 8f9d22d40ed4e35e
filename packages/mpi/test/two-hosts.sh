#!/bin/sh
# Runs a command on the host `left`, which a virtual cable joins to the host `right`. Both are network namespaces, so
# start this inside `unshare --map-root-user --net --uts --pid --fork --mount-proc`: nothing outside is touched or
# reachable, and all ends with the command. The command finds a stand-in for ssh as ./remote-shell.
set -e
PATH=$PATH:/usr/sbin:/sbin

mkfifo ready
unshare --net --uts sh -c 'hostname right; echo >ready; exec sleep 600' &
read -r _ <ready
on_right="nsenter --target $! --net --uts"
ip link add name wire type veth peer name wire netns $!

hostname left
ip address add 192.0.2.1/24 dev wire
$on_right ip address add 192.0.2.2/24 dev wire
for device in lo wire; do
  ip link set $device up
  $on_right ip link set $device up
done

printf '#!/bin/sh\nshift\nexec %s sh -c "$*"\n' "$on_right" >remote-shell
chmod +x remote-shell
"$@"
