import pytest

from analytics.errors import WindwatchError
from analytics.store.records import jobs as module
from analytics.store.records.jobs import MOST_RUNNING, MOST_UNFINISHED, Jobs, State


@pytest.fixture
def jobs(workspace):
    return Jobs(workspace.database)


def submit(jobs, n):
    return jobs.submit("kind", {"n": n}, "farm", "Title", "someone")


def test_two_who_ask_for_the_same_work_share_a_job(jobs):
    first, _ = submit(jobs, 1)
    assert submit(jobs, 1) == (first, False)
    jobs.end(first, State.FAILED, "No luck")
    assert submit(jobs, 1)[1]


def test_jobs_queue_up_to_a_limit(jobs):
    ids = [submit(jobs, n)[0] for n in range(MOST_UNFINISHED)]
    with pytest.raises(WindwatchError, match="Try again when one has ended"):
        submit(jobs, "one more")
    assert sum(map(jobs.start, ids)) == MOST_RUNNING
    jobs.end(ids[0], State.CANCELLED, "")
    assert not jobs.beat(ids[0], 0.5, "Still here")
    assert jobs.start(ids[-1])


def test_a_job_whose_process_died_is_not_taken_for_a_cancel(jobs, monkeypatch):
    job_id, _ = submit(jobs, 1)
    monkeypatch.setattr(module, "SILENCE", -1)
    assert jobs.get(job_id).state is State.FAILED
    assert "stopped unexpectedly" in jobs.get(job_id).message


def test_every_result_is_shown_and_the_last_to_end_comes_first(jobs):
    long, *short, waiting = (submit(jobs, n)[0] for n in range(5))
    for job_id in (*short, long):
        jobs.end(job_id, State.DONE, "Ready")
    assert [job.id for job in jobs.shown()] == [waiting, long, *reversed(short)]


def test_a_forced_job_replaces_the_cached_one_and_is_joined(jobs):
    request = "kind", {"n": 1}, "farm", "Title", "someone"
    cached = jobs.get(jobs.submit(*request, cached=("Ready", "/there"))[0])
    assert (cached.finished, cached.message, cached.link) == (True, "Ready", "/there")
    forced, _ = jobs.submit(*request, force=True)
    assert [(job.id, job.forced) for job in jobs.shown()] == [(forced, True)]
    assert jobs.submit(*request, cached=("Ready", "/there")) == (forced, False)
