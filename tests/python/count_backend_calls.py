"""A pytest plugin for NetworkX's own tests. It tells which calls gspdb answered, and which not."""

from collections import Counter

from gspdb import _networkx as backend
from gspdb._networkx.serving import SERVED

answered, declined = Counter(), Counter()


def counted(name, function):
    def call(*arguments, **keywords):
        answered[name] += 1
        try:
            return function(*arguments, **keywords)
        except NotImplementedError as reason:
            answered[name] -= 1
            declined[str(reason)] += 1
            raise

    return call


def pytest_configure():
    for name, function in SERVED.items():
        setattr(backend, name, counted(name, function))


def pytest_terminal_summary(terminalreporter):
    write = terminalreporter.write_line
    write(f"gspdb answered {answered.total()} calls, and declined {declined.total()}")
    for reason, count in declined.most_common():
        write(f"{count:6} as {reason}")
    unused = [name for name in SERVED if not answered[name]]
    write(f"functions that gspdb never answered: {', '.join(unused) or 'none'}")
