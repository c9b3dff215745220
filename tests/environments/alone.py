"""Snakemake lends a script its own packages, which would hide any that an environment lacks.

This takes them away again as the script starts, and notes where it ran.
"""

import os
import sys


def is_lent(path):
    return "site-packages" in path and not path.startswith(sys.prefix)


class AtTheStartOfAScript:
    def find_spec(self, name, path=None, target=None):
        if name != "_job":
            return
        sys.path[:] = [folder for folder in sys.path if not is_lent(folder)]
        for key, module in list(sys.modules.items()):
            if is_lent(vars(module).get("__file__") or "") and not key.startswith("snakemake"):
                del sys.modules[key]
        with open(os.environ["RULES_THAT_RAN"], "a") as file:  # noqa: PTH123
            print(sys.modules["__main__"].snakemake.rule, sys.prefix, file=file)


sys.meta_path.insert(0, AtTheStartOfAScript())
