"""The real tree of commands, from which the tests learn what there is to try."""

import typer.main

from nnld.cli.main import _app_for


def _walk(command, words):
    options = [parameter for parameter in command.params if parameter.param_type_name == "option"]
    flags = [flag for option in options for flag in (option.opts[0], *option.secondary_opts)]
    yield " ".join(words), flags, hasattr(command, "commands")
    for name, child in getattr(command, "commands", {}).items():
        yield from _walk(child, [*words, name])


_ALL = list(_walk(typer.main.get_command(_app_for([])), []))
COMMANDS = {name: flags for name, flags, is_group in _ALL if not is_group}
GROUPS = {name: flags for name, flags, is_group in _ALL if is_group}


def command_of(line):
    """Return the command of a line, such as "search nets"."""
    (name,) = (name for name in COMMANDS if f"{line} ".startswith(f"{name} "))
    return name
