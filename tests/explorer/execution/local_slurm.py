"""A real SLURM of one node, on loopback. It needs root, and Debian's slurmctld, slurmd, slurm-client and munge."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.explorer.execution.waiting import wait_until

DAEMON_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
# The daemons listen on whatever address their host's name has, so they get a namespace in which it is localhost.
AS_LOCALHOST = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"]


def why_unavailable():
    """Return why SLURM cannot be started here, or None if it can."""
    for program in ("munged", "slurmctld", "slurmd", "sbatch", "unshare"):
        if shutil.which(program, path=DAEMON_PATH) is None:
            return f"{program} is not installed"
    if os.geteuid() != 0:
        return "starting SLURM needs root"
    if subprocess.run([*AS_LOCALHOST, "true"], capture_output=True, check=False).returncode != 0:
        return "this container does not allow `unshare --uts`"
    return None


class Slurm:
    def __init__(self, configuration):
        self.configuration = configuration
        self._earlier_jobs = set()

    def run(self, *command):
        environment = {"PATH": DAEMON_PATH, "SLURM_CONF": str(self.configuration)}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout

    def queue(self):
        """Return the numbers of the jobs that wait or run."""
        return self.run("squeue", "--noheader", "--format=%i", "--sort=i").split()

    def submitted(self):
        """Return the numbers of all jobs since the last `clear`, the ended ones too."""
        jobs = self.run("squeue", "--noheader", "--format=%i", "--sort=i", "--states=all").split()
        return [job for job in jobs if job not in self._earlier_jobs]

    def wait_for_empty_queue(self):
        wait_until(lambda: not self.queue(), seconds=50, pause_s=0.2)

    def clear(self):
        self.run("scancel", "--user=root")
        self.wait_for_empty_queue()
        self._earlier_jobs.update(self.submitted())


@contextmanager
def running_slurm():
    with ExitStack() as stack:
        # Not under pytest's folder, since the path of a socket may have only 107 bytes.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-", dir="/tmp")))
        slurm = Slurm(_configure(folder))

        def start(*command):
            environment = {"PATH": DAEMON_PATH, "SLURM_CONF": str(slurm.configuration)}
            output = stack.enter_context((folder / f"{command[0]}.out").open("w"))
            daemon = subprocess.Popen([*AS_LOCALHOST, *command], env=environment, stdout=output, stderr=output)
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        munge_files = {"key-file": "munge.key", "socket": "munge.sock", "pid-file": "munge.pid", "seed-file": "seed"}
        try:
            start(
                "munged", "--foreground", "--force", *(f"--{key}={folder / name}" for key, name in munge_files.items())
            )
            wait_until((folder / "munge.sock").exists, seconds=30)
            start("slurmctld", "-D", "-c")
            start("slurmd", "-D")
            wait_until(lambda: slurm.run("sinfo", "--noheader", "--format=%t").strip() == "idle", 60, pause_s=0.2)
        except (AssertionError, subprocess.CalledProcessError) as error:
            said = "\n".join(file.read_text() for file in folder.glob("*.out"))
            raise RuntimeError(f"SLURM did not start:\n{said}") from error
        yield slurm


def _configure(folder):
    """Write what the daemons need into `folder`, and return the path of slurm.conf."""
    (folder / "state").mkdir()
    (folder / "spool").mkdir()
    (folder / "munge.key").touch(mode=0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        ports = {"controller_port": first.getsockname()[1], "node_port": second.getsockname()[1]}
    template = Path(__file__).with_name("slurm.conf.in").read_text()
    (folder / "slurm.conf").write_text(template.format(folder=folder, **ports))
    return folder / "slurm.conf"
