"""What `check` has found so far."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.ledger import Account
from ieeg_speech.store.clock import ASSUMED


@dataclass
class Readiness:
    """`lines` say what was found; `problems` are what the user must fix, each once."""

    lines: list[str] = field(default_factory=list)
    problems: dict[str, None] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    n_faults: int = 0

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Note a problem and go on, so that all of them are found in one pass."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def add(self, *found: InputError | str) -> None:
        """Text is a warning."""
        for one in found:
            (self.warnings if isinstance(one, str) else self.problems)[str(one)] = None
            self.n_faults += isinstance(one, InputError)

    def enter(self, *accounts: Account) -> None:
        """A line for each that has losses, and its warning."""
        self.lines += [f"  {account.line()}" for account in accounts if account.losses]
        self.add(*(text for account in accounts for text in account.warnings()))

    def problem_list(self, before_heading: str = "") -> str:
        count = len(self.problems)
        heading = f"{count} problem{'s' * (count != 1)} to fix:" if count else "No problems found."
        if self.warnings and not count:
            doubt = "the clock is only assumed" if ASSUMED in self.warnings else "read the warnings"
            heading = f"Nothing stops a run, but {doubt}."
        warned = [f"Warning: {text}" for text in self.warnings]
        problems = [f"- {problem}" for problem in self.problems]
        return "\n".join([*warned, before_heading + heading, *problems])
