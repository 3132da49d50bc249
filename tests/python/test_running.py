"""Progress, Ctrl-C, threads and processes."""

import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import pytest
from support import PATIENCE, RENT, endless, script
from weberc import Model, ModelError, Progress


def test_progress_comes_on_the_callers_thread_and_ends_with_the_result() -> None:
    seen = []
    Model.text(RENT).solve(on_progress=lambda progress: seen.append((progress, threading.get_ident())))
    assert seen[-1] == (Progress(Decimal(2), Decimal(2)), threading.get_ident())


def test_ctrl_c_keeps_the_best_layout_so_far() -> None:
    seen: list[Progress] = []

    def press(progress: Progress) -> None:
        if progress.total is not None and not seen:
            seen.append(progress)
            signal.raise_signal(signal.SIGINT)

    # A process started in the background ignores SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    solution = Model.text(endless()).solve(on_progress=press, time_limit=PATIENCE)
    assert (solution.status, solution.interrupted, len(solution.units)) == ("stopped", True, 30)
    assert solution.lower_bound < solution.total <= seen[0].total  # type: ignore[operator]
    assert "lower bound" in repr(solution)


def test_ctrl_c_is_heard_with_no_callback_while_other_threads_run() -> None:
    source = f"""
import os, signal, sys, threading, time, weberc

def press():
    main = threading.main_thread().ident
    # This thread runs only because the solve lets go of the GIL. Work done shows that the solve has begun.
    while sys._current_frames()[main].f_code.co_name != "solve" or time.process_time() < start + 0.5:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
model, start = weberc.Model.text({endless()!r}), time.process_time()
threading.Thread(target=press).start()
solution = model.solve()
print(solution.status, solution.interrupted)
"""
    assert script(source) == "stopped True\n"


@pytest.mark.parametrize(
    ("source", "kind"),
    [
        (endless(), ZeroDivisionError),
        (endless(), KeyboardInterrupt),
        (RENT, KeyboardInterrupt),
        (RENT, KeyError),
    ],
    ids=["an error", "a second Ctrl-C", "a Ctrl-C that stops nothing", "an error at the end"],
)
def test_an_exception_from_on_progress_is_raised(source: str, kind: type[BaseException]) -> None:
    def fail(_: Progress) -> None:
        raise kind

    with pytest.raises(kind):
        Model.text(source).solve(on_progress=fail)
    assert Model.text(RENT).solve().total == 2


def test_a_solve_may_run_within_another_and_in_many_threads() -> None:
    model = Model.text(RENT)

    def total(rent: int) -> object:
        return model.set("rent", -rent).solve().total

    def meanwhile(_: Progress) -> None:
        if not totals:
            with ThreadPoolExecutor(6) as pool:
                totals.extend(pool.map(total, range(60)))
            raise KeyboardInterrupt

    totals: list[object] = []
    assert Model.text(endless()).solve(on_progress=meanwhile).interrupted
    assert totals == [-rent for rent in range(60)]


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_a_pool_of_processes_after_a_solve(method: str) -> None:
    source = f"""
import multiprocessing, weberc

if __name__ == "__main__":
    model = weberc.Model.text({RENT!r})
    model.solve().html()
    with multiprocessing.get_context({method!r}).Pool(2) as pool:
        solutions = pool.map(weberc.Model.solve, [model.set("rent", rent) for rent in range(5)])
        print(*(solution.total for solution in solutions), "pump" in solutions[0].svg())
        try:
            pool.apply(model.set("rant", 1).solve)
        except weberc.ModelError as error:
            print(error.diagnostics[0]["code"], str(error).splitlines()[0])
"""
    assert script(source) == "0 1 2 3 3 True\nunknown-name error[unknown-name]: there is no `let` `rant`\n"


def test_a_pickled_solution_does_all_that_it_did() -> None:
    solution = Model.file("examples/skid.weber").solve()
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(solution))))
    for output in ["__repr__", "__str__", "json", "layout_file", "svg", "dxf", "html"]:
        assert getattr(copy, output)() == getattr(solution, output)()
    Path("old.layout").write_text("# agreed on site\npump: (1, 1)\n")
    copy.save("old.layout")
    copy.save("new.layout")
    assert Path("old.layout").read_text() == "# agreed on site\n" + Path("new.layout").read_text()
    assert Path("new.layout").read_text() == solution.layout_file()
    with pytest.raises(OSError, match="the model is read from it"):
        copy.plan("examples/skid.weber")


def test_the_deepest_formulas_on_a_thread_with_a_small_stack() -> None:
    deep = "(1 + " * 99 + "here.x" + ")" * 99 + " + here.y" * 2000
    text = f"floor f (0, 0) to (1, 1)\nunit u: {deep}"
    source = f"""
import threading, weberc

def work():
    solution = weberc.Model.text({text!r}).solve()
    print(solution.total, "<svg" in solution.html())

threading.stack_size(128 * 1024)
threading.Thread(target=work).start()
"""
    assert script(source) == "99 True\n"
    with pytest.raises(ModelError, match="limit"):
        Model.text("position a\nunit u: " + "(" * 50_000 + "1" + ")" * 50_000).check()


def test_the_interpreter_can_end_during_a_solve() -> None:
    source = f"""
import threading, weberc

begun = threading.Event()
solve = weberc.Model.text({endless()!r}).solve
threading.Thread(target=solve, kwargs=dict(on_progress=lambda _: begun.set()), daemon=True).start()
print(begun.wait())
"""
    assert script(source) == "True\n"
