"""What differs between batch systems: how to list a user's jobs, and where a job's log goes."""

import re
from typing import NamedTuple


class BatchSystem(NamedTuple):
    status_command: tuple[str, ...]  # takes a user's name, and prints a line for each job that starts with its number
    state_column: int  # of such a line
    ended_states: str  # a pattern for the states of a job that is still listed, but will never run
    default_logs: tuple[str, ...]  # where a job's script names no file; %j is the job's number
    wall_time_remark: str | None = None  # what it writes into the log of a job that it ends at its wall time
    no_jobs_remark: str | None = None  # what its status command says, if that fails on finding no job

    def live_jobs(self, listing: str) -> set[str]:
        """Return the numbers of the jobs that wait or run, from the output of the status command."""
        live = set()
        for line in listing.splitlines():
            number = re.match(r"\s*(\d+)", line)
            if number and not self._has_ended(line.split()):
                live.add(number[1])
        return live

    def _has_ended(self, columns: list[str]) -> bool:
        try:
            state = columns[self.state_column]
        except IndexError:
            return False
        return re.fullmatch(self.ended_states, state) is not None


BATCH_SYSTEMS = {
    "slurm": BatchSystem(
        status_command=("squeue", "--noheader", "--all", "--format=%i %T", "--user"),
        state_column=1,
        ended_states="SPECIAL_EXIT",
        default_logs=("slurm-%j.out",),
        wall_time_remark="DUE TO TIME LIMIT",
    ),
    "pbs": BatchSystem(
        status_command=("qstat", "-u"),
        state_column=-2,
        ended_states="C|F",
        default_logs=("*.e%j", "%j.*.ER", "*.o%j", "%j.*.OU"),
        wall_time_remark="job killed: walltime",
    ),
    "sge": BatchSystem(
        status_command=("qstat", "-u"),
        state_column=4,
        ended_states="E.*",
        default_logs=("*.e%j", "*.o%j"),
    ),
    "lsf": BatchSystem(
        status_command=("bjobs", "-w", "-u"),
        state_column=2,
        ended_states="DONE|EXIT",
        default_logs=("%j.err", "%j.out"),
        wall_time_remark="TERM_RUNLIMIT",
        no_jobs_remark="No unfinished job found",
    ),
}


def directive(script: str, *options: str) -> str | None:
    """Return the value that a job's script last gives to any of the batch system's `options`, such as "-o"."""
    lines = re.findall(r"^#(?:SBATCH|PBS|BSUB|\$)( .*)", script, re.MULTILINE)
    values = re.findall(rf"""\s(?:{"|".join(options)})[ =]+("[^"]*"|'[^']*'|\S+)""", " ".join(lines))
    return values[-1].strip("\"'") if values else None
