import random
import subprocess

import pytest
from sampler import Sampler


@pytest.mark.parametrize(
    "rule", [r"^(a|b+)?\[[[:digit:]]{2,4}\] [^[:space:]]+$", r"^\w{3} .*(x( y)*|[]-]){2,}$"]
)
def test_each_made_up_line_matches_its_rule(rule: str) -> None:
    rng = random.Random(1)
    lines = "".join(f"{Sampler(rule, rng).choice()}\n" for _ in range(200))
    assert subprocess.check_output(["grep", "-cE", rule], input=lines, text=True) == "200\n"
    assert len(set(lines.splitlines())) > 150
