from threading import Event

from orphansite.workers import memory


def test_a_worker_forgets_what_it_prepared_only_once_it_is_idle(monkeypatch):
    between, after = Event(), Event()
    with memory.working(between.set):
        pass
    monkeypatch.setattr(memory, "_IDLE_SECONDS", 0)
    with memory.working(after.set):
        assert not after.is_set()
    assert after.wait(30) and not between.is_set()
