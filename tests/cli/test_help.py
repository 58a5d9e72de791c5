import re

import pytest

from exactent.cli.main import COMMANDS


def sections(text):
    parts = re.split(r"(?m)^(\w[\w ]*):$", text)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def test_the_main_help_puts_every_command_under_a_purpose(cli):
    found = sections(cli.run("--help").stdout)
    listed = [name for heading in list(found)[1:] for name in re.findall(r"(?m)^  ([a-z-]+)  ", found[heading])]
    assert sorted(listed) == sorted(COMMANDS)
    assert "Other commands" not in found


@pytest.mark.parametrize(("command", "own"), [("test", "--against"), ("moments", "--shape")])
def test_a_commands_own_options_come_first_and_the_file_options_last(cli, command, own):
    found = sections(cli.run(command, "--help").stdout)
    assert own in found["Options"]
    assert list(found) == ["Options", "Output", "Choosing the data in a file", "How a file is read"]
