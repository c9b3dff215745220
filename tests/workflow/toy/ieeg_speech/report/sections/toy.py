from ieeg_speech.analyses.toy.settings import ToySettings

from ieeg_speech.report.wording import Finding

TITLE = "Toy"


def findings(tables):
    highest = tables["toy"].set_index("channel")["height"].idxmax()
    return [Finding("Which channel gets largest?", "info", f"It is {highest}.")]


def draw(page, tables):
    page.table(tables["toy"], "toy", "Each channel's height.")


def methods(config, tables):
    return f"Height was the quantile {config.of(ToySettings).quantile}."
