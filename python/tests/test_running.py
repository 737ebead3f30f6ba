"""Errors, limits, threads, signals and other processes."""

import copy
import doctest
import importlib
import itertools
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import harrop
from harrop import Program

REPOSITORY = Path(__file__).parents[2]
ENDLESS = Program("loop :- loop. nat(0). nat(N + 1) :- nat(N).")


def test_the_documentation_is_right() -> None:
    page = (REPOSITORY / "docs" / "embedding.md").read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(page.replace("```", "\n"), {}, "embedding.md", None, 0)
    for failed, attempted in [doctest.testmod(harrop), doctest.DocTestRunner().run(examples)]:
        assert (failed, attempted > 0) == (0, True)


def test_answers_are_lazy_and_keep_their_program() -> None:
    program = copy.copy(ENDLESS)
    answers = program.query("nat(N)")
    program.add_text("nat(other).")
    assert answers.variables == ("N",)
    assert [answer["N"] for answer in itertools.islice(answers, 3)] == [0, 1, 2]
    assert next(program.query("nat(X), atom(X)", search="fair")) == {"X": "other"}
    assert list(ENDLESS.query("nat(other)")) == []


def test_an_error_has_its_place(tmp_path: Path) -> None:
    path = tmp_path / "faulty.hhc"
    path.write_text("p(1).\np(a - 1).\n", encoding="utf-8-sig")
    with pytest.raises(harrop.ProgramError, match=r"p\(a - 1\)") as caught:
        Program.from_file(path)
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert (error.file, error.line, error.column) == (str(path), 2, 3)
    with pytest.raises(harrop.ProgramError, match="did you mean nat/1") as caught:
        next(ENDLESS.query("true, nut(_)"))
    assert (caught.value.file, caught.value.column) == ("query", 7)
    with pytest.raises(harrop.ProgramError, match="no free variable"):
        ENDLESS.query("nat(N)", timout=1)
    with pytest.raises(harrop.Halted, match="status 3"):
        next(ENDLESS.query("halt(3)"))


def test_warnings_and_output_go_through_python(capsys: pytest.CaptureFixture[str]) -> None:
    with pytest.warns(harrop.HarropWarning, match="Lonely"):
        program = Program(":- write(loading). p(Lonely) :- write(' solving').")
    assert next(program.query("p(1)"))
    assert capsys.readouterr().out == "loading solving"


def test_limits_are_exceptions() -> None:
    answers = ENDLESS.query("loop", timeout=0.05)
    with pytest.raises(harrop.OutOfTime, match="loop/0"):
        next(answers)
    assert list(answers) == []
    with pytest.raises(harrop.OutOfMemory):
        next(ENDLESS.query("loop", max_memory=1))
    with pytest.raises(ValueError, match="seconds"):
        ENDLESS.query("loop", timeout=-1)


def test_python_runs_while_a_query_does_and_can_cancel_it(monkeypatch: pytest.MonkeyPatch) -> None:
    started = threading.Event()
    monkeypatch.setattr(sys.stdout, "write", lambda _: started.set())
    answers = ENDLESS.query("write(started), loop", timeout=120)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(next, answers)
        started.wait()
        assert next(ENDLESS.query("nat(N)")) == {"N": 0}
        with pytest.raises(ValueError, match="already looking"):
            next(answers)
        answers.cancel()
        assert isinstance(solving.exception(), harrop.Cancelled)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize("work", ["next(program.query('write(go), nl, loop'))", "program.add_text(':- nl, loop.')"])
def test_ctrl_c_stops_the_work_and_keeps_the_program(work: str) -> None:
    script = f"""
import harrop, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
program = harrop.Program("loop :- loop. p(1).")
try:
    {work}
except KeyboardInterrupt:
    print(next(program.query("p(X)")))
"""
    with subprocess.Popen([sys.executable, "-u", "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout is not None
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "X = 1\n"
        finally:
            child.kill()


def test_programs_and_answers_pickle(tmp_path: Path) -> None:
    (tmp_path / "rules.hhc").write_text("dear(X, Limit) :- price(X, P), P > Limit.")
    (tmp_path / "prices.csv").write_text("item,price\nbolt,0.1\n")
    program = Program.from_file(tmp_path / "rules.hhc")
    program.add_csv("price", tmp_path / "prices.csv")
    program.add_facts("price", iter([("nut", Fraction(1, 3))]))
    for path in tmp_path.iterdir():
        path.unlink()
    answers = list(pickle.loads(pickle.dumps(program)).query("dear(X, L)"))
    assert list(map(str, answers)) == ["X = bolt, L < 0.1", "X = nut, L < 1/3"]
    assert pickle.loads(pickle.dumps(answers)) == answers
    assert list(pickle.loads(pickle.dumps(Program())).query("true")) == [{}]


def test_a_batch_spreads_over_a_dask_cluster(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(REPOSITORY / "python" / "examples")
    batch = importlib.import_module("batch")
    loans = [(1000, months, Fraction(rate)) for months in range(1, 7) for rate in range(1, 5)]
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        answers = batch.solve_all(client, loans, chunk=5)
    annuities = [debt * (rate / 1200) / (1 - (1 + rate / 1200) ** -months) for debt, months, rate in loans]
    assert [answer["Payment"] for answer in answers] == annuities
