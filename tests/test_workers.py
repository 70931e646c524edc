import threading

import pytest

from visada import InputError
from visada.workers import meanwhile, run_chunks, thread_count


@pytest.fixture(autouse=True)
def three_threads(monkeypatch):
    monkeypatch.setenv("VISADA_THREADS", "3")


def test_results_keep_their_order_and_progress_stays_on_the_callers_thread():
    calls = []
    squares = run_chunks(lambda n: n * n, range(50), lambda done: calls.append((done, threading.get_ident())))
    assert squares == [n * n for n in range(50)]
    assert calls == [(n / 50, threading.get_ident()) for n in range(1, 51)]


def test_raising_in_progress_cancels_the_rest():
    started = []

    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_chunks(started.append, range(1000), cancel)
    assert len(started) <= 12


def test_workers_start_no_threads_of_their_own():
    assert run_chunks(lambda _: thread_count(), range(4)) == [1] * 4


def test_a_bad_thread_count_is_refused(monkeypatch):
    monkeypatch.setenv("VISADA_THREADS", "many")
    with pytest.raises(InputError, match="'many'"):
        thread_count()


def test_preparing_starts_once_at_the_first_report_and_is_waited_for():
    prepared, reports, may_end = [], [], threading.Event()

    def prepare():
        prepared.append(may_end.wait(30))
        raise RuntimeError("for later work to meet")

    with meanwhile(prepare, reports.append):
        pass
    with meanwhile(prepare, reports.append) as progress:
        progress(0.5)
        progress(1)
        assert not prepared
        may_end.set()
    assert (prepared, reports) == ([True], [0.5, 1])
