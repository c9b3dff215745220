"""The study at a glance: each question's answers side by side, in sentences, and the warnings."""

from collections import Counter
from dataclasses import dataclass

from ieeg_speech.report.wording import Finding, Status, counted, listed

VERDICTS: tuple[Status, ...] = ("found", "confounded", "not found")
# Beside the subjects' labels: all their channels at once, and the test across them.
COMBINED, GROUP = "combined", "summary"
_NOT_SUBJECTS = (COMBINED, GROUP, "meaning")


@dataclass(frozen=True)
class Question:
    """A row of the grid. `answers` holds one by subject, which may be that it was skipped."""

    text: str
    answers: dict[str, Finding]

    def tested(self) -> list[Finding]:
        """The answers of single subjects. A warning in place of a verdict counts against."""
        own = [answer for subject, answer in self.answers.items() if subject not in _NOT_SUBJECTS]
        return [answer for answer in own if answer.status not in ("skipped", "info")]

    def count(self, status: Status) -> int:
        return sum(answer.status == status for answer in self.tested())


@dataclass(frozen=True)
class Summary:
    """`columns` are the subjects of the grid, whose rows are `questions`."""

    headlines: list[Finding]
    warnings: list[Finding]
    skipped: list[Finding]
    questions: list[Question]
    columns: list[str]


def summarise(found: dict[str, list[Finding]], sections: list[str]) -> Summary:
    """From each subject's findings, and the titles of the sections in their order."""
    place = {title: number for number, title in enumerate(sections)}
    answers = [(subject, finding) for subject, findings in found.items() for finding in findings]
    answers.sort(key=lambda pair: place.get(pair[1].section, len(place)))
    questions = _questions(answers)
    across = [finding for finding in found.get(GROUP, []) if finding.status in VERDICTS]
    answered = {finding.question for finding in across}
    headlines = across + [_tally(row) for row in questions if row.text not in answered]
    headlines.sort(key=lambda finding: VERDICTS.index(finding.status))
    columns = [subject for subject in found if subject not in (GROUP, "meaning")]
    columns += [GROUP] * any(GROUP in row.answers for row in questions)
    warnings, skipped = _gathered(answers, "warning"), _gathered(answers, "skipped")
    return Summary(headlines, warnings, skipped, questions, columns)


def _questions(answers: list[tuple[str, Finding]]) -> list[Question]:
    """Those that have a verdict for anyone."""
    sections = {f.question: f.section for s, f in answers if f.status in VERDICTS and s != GROUP}
    rows = []
    for text, section in sections.items():
        fitting = [(s, f) for s, f in answers if f.question == text]
        fitting.sort(key=lambda pair: pair[1].status not in VERDICTS)
        fitting += [(s, f) for s, f in answers if (f.section, f.status) == (section, "skipped")]
        rows.append(Question(text, dict(reversed(fitting))))  # Each subject's first one stays.
    return rows


def _tally(row: Question) -> Finding:
    """A count of subjects is no test across them, so it is worded as a count."""
    verdicts = {s: answer for s, answer in row.answers.items() if answer.status in VERDICTS}
    tested, together = row.tested(), verdicts.get(COMBINED)
    if len(tested) + bool(together) == 1:
        ((subject, answer),) = verdicts.items()
        return Finding(row.text, answer.status, _about([subject]) + answer.text)
    text = f"Found in {row.count('found') or 'none'} of {counted(len(tested), 'subject')}"
    if doubted := sum(answer.doubted and answer.status == "found" for answer in tested):
        text += f" ({doubted} with a caution)"
    if confounded := row.count("confounded"):
        text += f", confounded in {confounded}"
    if together:
        text += f"; {together.status} with all combined" + " (with a caution)" * together.doubted
    status = min((answer.status for answer in verdicts.values()), key=VERDICTS.index)
    return Finding(row.text, status, f"{text}.")


def _gathered(answers: list[tuple[str, Finding]], status: Status) -> list[Finding]:
    """Each once, with whom it concerns. One of every kind comes before the second of any."""
    concerned: dict[tuple[str, str], list[str]] = {}
    for subject, finding in answers:
        if finding.status == status:
            concerned.setdefault((finding.question, finding.text), []).append(subject)
    seen, ranked = Counter[str](), []
    for (question, text), subjects in concerned.items():
        seen[question] += 1
        ranked.append((seen[question], Finding(question, status, _about(subjects) + text)))
    return [finding for _, finding in sorted(ranked, key=lambda pair: pair[0])]


def _about(subjects: list[str]) -> str:
    single = [subject for subject in dict.fromkeys(subjects) if subject not in _NOT_SUBJECTS]
    if single:
        return f"Subject{'s' * (len(single) > 1)} {listed(single, 8)}: "
    return "Combined: " * (COMBINED in subjects)
