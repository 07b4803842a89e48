#!/usr/bin/env bash
# Installs the wheel in a Debian root that has only Python, and runs the main job there on two ranks, as a user who
# is not root. It needs root itself. The bits must be those of the ordinary build.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../../jobs/setup.sh"

install_packages "${build_needs[@]}" debootstrap
build build
python_environment .venv --editable analysis
jobs/wheel
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
# shellcheck disable=SC2016  # apt fills these in
read -r mirror release < <(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' | grep -v -e security -e updates)
debootstrap --variant=minbase --include=python3,python3-venv "$release" "$root" "$mirror" >/dev/null
home=$root/home/user
mkdir -p "$home"
# The root gets no network, so what the wheel needs is fetched for it.
.venv/bin/pip download --quiet --only-binary :all: --dest "$home/wheels" results/wheel/*.whl
cat >"$home/job" <<'END'
set -eu
cd
! command -v mpirun cc
python3 -m venv env
. env/bin/activate
pip install --quiet --no-index --no-compile --find-links wheels poise
mpirun -np 2 poise run env/share/poise/models/quickstart.yaml -o command.h5 --quiet | tail -n 1
python -c "import poise; poise.report(poise.run('quickstart', 'python.h5', ranks=2), 'report.html')"
echo "Ran as $(id -un)"
END
chroot "$root" useradd --no-create-home user
chroot "$root" chown -R user /home/user
# shellcheck disable=SC2016
unshare --net --mount --pid --fork sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /sys "$0/sys"; mount --rbind /dev "$0/dev"
    ip link set lo up; exec env -i HOME=/home/user PATH=/usr/bin:/bin /usr/sbin/chroot --userspec=user "$0" sh /home/user/job' "$root"
PYTHONPATH=tests/harness .venv/bin/python - "$home" <<'END'
import sys, pathlib, support
home = pathlib.Path(sys.argv[1])
for name in "command.h5", "python.h5":
    support.assert_same(support.run("quickstart", home / "ours.h5", "--resume"), home / name)
print("The same bits with", support.attributes(home / name)["libraries"], "on", support.attributes(home / name)["ranks"], "ranks")
END
