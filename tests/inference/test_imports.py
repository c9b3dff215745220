import ast
from graphlib import TopologicalSorter

from support import HOME


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions and for type checking count too."""
    imports = {}
    for path in HOME.glob("ieeg_speech/**/*.py"):
        lines = [n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.ImportFrom)]
        module = ".".join(path.relative_to(HOME).with_suffix("").parts)
        imports[module] = {n.module for n in lines}
        imports[module] |= {f"{n.module}.{alias.name}" for n in lines for alias in n.names}
    TopologicalSorter(imports).prepare()  # Raises CycleError, which names the circle.
