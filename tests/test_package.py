import ast
import subprocess
import sys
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
        exactent.plots: "arithmetic_limits comparison over_time patterns ranking save simulation tail_errors "
        "verification worst_case",
        exactent.testing: "assert_lre",
    }
    for module, expected in names.items():
        assert module.__all__ == expected.split()
        assert all(hasattr(module, name) for name in module.__all__)


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        layer = LAYERS.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("exactent."):
                assert LAYERS.index(node.module.split(".")[1]) <= layer, f"{path.name} imports {node.module}"


def test_moments_loads_no_slow_dependency():
    code = (
        "import sys; from exactent.cli.main import main; main(['moments', '1,2'], standalone_mode=False);"
        "assert not {'sympy', 'numpy', 'matplotlib', 'mpmath'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
