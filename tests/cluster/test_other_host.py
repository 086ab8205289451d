"""Driver and workers on two hosts, as network namespaces, under the real SLURM."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import uuid
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.cluster import helpers
from tests.cluster.helpers import lines, queue, wait_for, write_slurm

pytestmark = [pytest.mark.slurm, pytest.mark.xdist_group("slurm")]

DRIVER_HOST, WORKER_HOST = "10.213.0.1", "10.213.0.2"
HERE = Path(__file__).parent


@pytest.fixture
def two_hosts(unavailable):
    """Two network namespaces, joined by a link that is called hpp0 in both, and by nothing else."""
    names = [f"hppflow-{role}-{uuid.uuid4().hex[:6]}" for role in ("driver", "workers")]
    with ExitStack() as stack:
        for name in names:
            if not shutil.which("ip") or subprocess.run(["ip", "netns", "add", name]).returncode:
                unavailable("needs iproute2 and the right to make network namespaces")
            stack.callback(subprocess.run, ["ip", "netns", "delete", name])
        near, far = (["hpp0", "netns", name] for name in names)
        subprocess.run(["ip", "link", "add", *near, "type", "veth", "peer", *far], check=True)
        for name, address in zip(names, (DRIVER_HOST, WORKER_HOST), strict=True):
            commands = f"address add {address}/30 dev hpp0\nlink set hpp0 up\nlink set lo up\n"
            subprocess.run(["ip", "-n", name, "-batch", "-"], input=commands, text=True, check=True)
        yield [["ip", "netns", "exec", name] for name in names]


def write_wrapper(path, *argv):
    path.write_text(f'#!/bin/sh\nexec {shlex.join(argv)} "$@"\n')
    path.chmod(0o755)
    return str(path)


def test_workers_on_another_host_work_and_strangers_are_turned_away(on_slurm, two_hosts):
    on_driver_host, on_worker_host = two_hosts
    # SLURM itself stays on this process's loopback address, so its commands step back out.
    (on_slurm / "bin").mkdir()
    for name in ("sbatch", "scancel", "sinfo", "squeue"):
        home = f"--net=/proc/{os.getpid()}/ns/net"
        write_wrapper(on_slurm / "bin" / name, "nsenter", home, shutil.which(name))
    python = write_wrapper(on_slurm / "python", *on_worker_host, sys.executable)
    file = write_slurm(on_slurm, jobs=1, interface="hpp0", python=python)
    run, started = on_slurm / "run", on_slurm / "run.started"
    argv = [*on_driver_host, sys.executable, HERE / "toy_driver.py", run, file]
    env = os.environ | {"PATH": f"{on_slurm / 'bin'}:{os.environ['PATH']}"}
    driver = subprocess.Popen(argv, stdout=subprocess.PIPE, env=env, text=True)
    try:
        worker, scheduler = wait_for(lambda: lines(started))[0].split()[2:]
        assert worker.startswith(f"tls://{WORKER_HOST}:")
        assert scheduler.startswith(f"tls://{DRIVER_HOST}:")
        keys = next(run.glob("cluster/keys-*"))
        knock = [*on_worker_host, sys.executable, HERE / "knock.py", keys, scheduler, worker]
        said = subprocess.check_output(knock, text=True, timeout=helpers.PATIENCE_S)
        assert json.loads(said) == {"no key": 0, "another key": 0, "the key": 2}
        sockets = subprocess.check_output([*on_driver_host, "ss", "-Hltn"], text=True).splitlines()
        exposed = [row.split()[3] for row in sockets if "127.0.0.1:" not in row]
        assert exposed == [scheduler.removeprefix("tls://")]
        (on_slurm / "run.gate").touch()
        assert driver.communicate(timeout=helpers.PATIENCE_S)[0] == "55\n"
    finally:
        driver.kill()
        driver.communicate()
    assert len(lines(started)) == 6
    assert not keys.exists()
    wait_for(lambda: not queue(on_slurm))
