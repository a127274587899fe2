"""Where heavy steps run: in this process, on the local cores, or on a Dask cluster.

Steps are pure functions, so only the caller writes, and a step that is run twice does no harm.
They are sent all that they need from the database, and read only the measurement files.
"""

import logging
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import cycle
from typing import Any

from threadpoolctl import threadpool_limits

from analytics.base import Executor, In, Out
from analytics.errors import WindwatchError
from analytics.store.files import FileInUseError
from analytics.store.measurements.segments import DamagedMeasurementsError, Measurements
from analytics.store.workspace import Workspace

WORTH_PROCESSES = 25 * 365  # turbine-days; on less, starting them costs more than they save
MOST_PROCESSES = 8  # by default, to bound memory
PATIENCE = 20  # seconds, for a cluster to answer
_SHUT_OUT = (
    "The Dask workers cannot read the workspace, so the work is done on this machine. They must "
    "see it at the same path. Start them as its owner, or let their group in: in the workspace, "
    "run `chgrp GROUP . farms` and `chmod 710 . farms`. On Windows, give their account read "
    "access to `farms`."
)

log = logging.getLogger(__name__)


def turbine_days(workspace: Workspace, farms: Iterable[str]) -> int:
    stored = (Measurements(workspace.farm(name)) for name in farms)
    return sum(each.period_of(segment).length for each in stored for segment in each.segments)


def turbine_count(workspace: Workspace) -> int:
    stored = (Measurements(store).segments for store in workspace.stores())
    return sum(len({segment.turbine for segment in segments}) for segments in stored)


@contextmanager
def executor(
    scheduler: str | None = None, processes: int | None = None, work: int = WORTH_PROCESSES
) -> Iterator[Executor]:
    """Open a `run` for other functions: `with executor() as run:`.

    Args:
        scheduler: The address of a Dask scheduler. By default work is done on this machine.
        processes: How many local processes. By default it depends on the cores and on `work`.
        work: The size of the job in turbine-days. A small job stays in this process.

    Yields:
        A function like `map`, which runs on the cluster or in local processes.
    """
    if scheduler:
        with _connect(scheduler) as client:
            yield _Cluster(client)
        return
    count = processes or (min(_cores(), MOST_PROCESSES) if work >= WORTH_PROCESSES else 1)
    yield map if count == 1 else partial(_on_cores, count)


def _cores() -> int:
    from joblib import cpu_count  # it knows a container's quota

    return int(cpu_count())


def _on_cores(count: int, work: Callable[[In], Out], items: Iterable[In]) -> Iterator[Out]:
    from joblib import Parallel, delayed

    pool = Parallel(count, return_as="generator", batch_size=1)
    return iter(pool(delayed(_on_one_thread)(work, item) for item in items))


class _Cluster:
    """Runs steps on the workers, or here once a worker has failed to read the measurements."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._workers_can_read = True

    def __call__(self, work: Callable[[In], Out], items: Iterable[In]) -> Iterator[Out]:
        for item, future in self._submitted(work, items):
            yield self._result(future, partial(work, item))

    def _submitted(
        self, work: Callable[[In], Out], items: Iterable[In]
    ) -> Iterator[tuple[In, Any]]:
        """Submit items a few ahead of their use, so the cluster never holds a farm's results."""
        threads = self._client.nthreads()
        ahead = 2 * max(1, sum(threads.values()))
        copies = cycle(_copies(self._client, work, threads))
        waiting: deque[tuple[In, Any]] = deque()
        for item in items:
            future = None
            if self._workers_can_read:
                # Within a partial, Dask cannot take an item for the name of a task.
                task = partial(_on_one_thread, item=item)
                future = self._client.submit(task, next(copies), pure=False)
            waiting.append((item, future))
            if len(waiting) > ahead:
                yield waiting.popleft()
        while waiting:
            yield waiting.popleft()

    def _result(self, future: Any, here: Callable[[], Out]) -> Out:
        if not self._workers_can_read:
            return here()
        try:
            result: Out = future.result()
        except (FileInUseError, DamagedMeasurementsError):
            result = here()  # which fails too if the fault is the file's
            self._workers_can_read = False
            log.warning(_SHUT_OUT)
        return result


def _copies(client: Any, work: Callable[[In], Out], threads: Mapping[str, int]) -> Iterator[Any]:
    """For each thread, a future of `work` on its worker. Dask starts a task where its input is.

    `work` holds the farm and the model, so it is sent once and not with each task. It is a task's
    result because Dask can make that anew if a worker dies, which it cannot do for scattered data.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        sent = client.submit(lambda: work, pure=False)
    if not threads:  # tasks wait for the next worker that starts
        yield sent
    for worker, count in threads.items():
        copy = client.submit(
            lambda same: same, sent, workers=[worker], allow_other_workers=True, pure=False
        )
        yield from [copy] * count


def _on_one_thread(work: Callable[[In], Out], item: In) -> Out:
    with threadpool_limits(1):
        return work(item)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise WindwatchError(
            "--scheduler needs Dask. Install Windwatch with its `cluster` extra."
        ) from None
    try:
        client = Client(scheduler, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WindwatchError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    try:
        client.wait_for_workers(1, PATIENCE)
    except TimeoutError:
        client.close()
        raise WindwatchError(
            f"The cluster has no workers. Start one with `dask worker {scheduler}`."
        ) from None
    return client
