import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path

import exactent

PACKAGE = Path(exactent.__file__).parent
LAYERS = [
    *("errors", "notices", "progress", "compatibility", "arithmetic", "formulas", "laws", "reading", "reporting"),
    *("running", "estimators", "engines", "exact", "series", "accuracy", "distribution", "ordinal", "inference"),
    *("verification", "testing", "plots", "cli", "__main__", "__init__"),
]


def test_the_public_names():
    names = {
        exactent: "Certified InputError Law LimitError Moments arithmetic_limits cdf compare counts_test entropy "
        "entropy_table excess_kurtosis fit_test mean models moments mutual_information ordinal_patterns plots quantile "
        "rank_estimators rarefy series series_test sf simulate skewness sufficient_n testing variance verify "
        "white_noise_test worst_case",
        exactent.series: "H S check coefficients expansion k n p sum terms with_mpmath",
        exactent.plots: "arithmetic_limits comparison over_time patterns ranking rarefaction save simulation "
        "tail_errors verification worst_case",
        exactent.testing: "assert_lre",
    }
    for module, expected in names.items():
        assert module.__all__ == expected.split()
        assert all(hasattr(module, name) for name in module.__all__)


def trees():
    """By each module's name within the package, as a tuple."""
    paths = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}
    return {name: ast.parse(path.read_text()) for name, path in paths.items()}


def imports():
    """Each module with one that it imports, wherever in the file it does so."""
    modules = trees()
    for name, tree in modules.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("exactent."):
                source = tuple(node.module.split(".")[1:])
                for alias in node.names:
                    choices = (*source, alias.name), (*source, alias.name, "__init__"), source, (*source, "__init__")
                    yield name, next(choice for choice in choices if choice in modules), alias.name


def test_imports_run_one_way():
    upward = [(name, source) for name, source, _ in imports() if LAYERS.index(source[0]) > LAYERS.index(name[0])]
    assert upward == []


def test_no_folder_has_a_cycle_among_its_files_and_subfolders():
    graph = defaultdict(set)
    for name, source, _ in imports():
        depth = 1 + next((i for i, (own, other) in enumerate(zip(name, source, strict=False)) if own != other), -1)
        graph[name[:depth]].add(source[:depth])
    order = list(graphlib.TopologicalSorter(graph).static_order())  # a cycle raises an error that names it
    assert len(order) > 100


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in trees().values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_module_reads_the_private_names_of_another():
    def is_private(name):
        is_of_named_tuple = name in ("_replace", "_asdict", "_fields")
        return name.startswith("_") and not name.endswith("_") and not is_of_named_tuple

    defined, read = defaultdict(set), []
    for module, tree in trees().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                defined[node.name].add(module)
            elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
                defined[getattr(node, "attr", None) or node.id].add(module)
            elif isinstance(node, ast.Attribute) and is_private(node.attr) and ast.unparse(node.value) != "self":
                read.append((module, node.attr))
    assert [(module, name) for module, name in read if defined[name] and module not in defined[name]] == []
    assert [(module, name) for module, _, name in imports() if is_private(name)] == []


def test_each_folder_has_a_map_of_what_it_holds():
    missing = []
    for start in PACKAGE.glob("*/**/__init__.py"):
        if start.parent.name == "commands":  # each file there is named after its command
            continue
        described = ast.get_docstring(ast.parse(start.read_text()))
        entries = [x.stem for x in start.parent.iterdir() if x.suffix == ".py" or (x / "__init__.py").exists()]
        missing += [
            (start.parent.name, x) for x in entries if x != "__init__" and not re.search(rf"\b{x}\b", described)
        ]
    assert missing == []


def test_moments_loads_no_slow_dependency():
    code = (
        "import sys; from exactent.cli.main import main; main(['moments', '1,2'], standalone_mode=False);"
        "assert not {'sympy', 'numpy', 'matplotlib', 'mpmath'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
