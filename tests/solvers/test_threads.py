"""Threads share tasks without changing their order, losing an error or waiting for each other."""

from functools import partial
from threading import Barrier

import pytest

from mecp_cli.solvers.threads import ThreadPool


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_results_keep_the_order_of_the_tasks(threads):
    assert ThreadPool(threads).share([partial(pow, n, 2) for n in range(12)]) == [n * n for n in range(12)]


def test_an_idle_thread_joins_in():
    both = Barrier(2, timeout=60)
    assert sorted(ThreadPool(2).share([both.wait, both.wait])) == [0, 1]


def test_threads_that_are_all_busy_do_their_own_tasks():
    threads, both = ThreadPool(2), Barrier(2, timeout=60)

    def year():
        both.wait()
        return sum(threads.share([partial(abs, -n) for n in range(12)]))

    assert [future.result(60) for future in [threads.pool.submit(year), threads.pool.submit(year)]] == [66, 66]


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        ThreadPool(2).share([partial(divmod, 1, n) for n in (3, 2, 1, 0, 4)])
