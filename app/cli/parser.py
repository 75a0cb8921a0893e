"""The parser of command lines. A mistake in one is an ``InputError``, like any other."""

import argparse
from functools import partial
from typing import NoReturn

from backtrail.model import InputError


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str) -> None:
        # argparse makes a formatter for each argument, and finding the width is a slow import.
        narrow = partial(argparse.HelpFormatter, width=78)
        super().__init__(command, None, description, formatter_class=narrow, allow_abbrev=False)

    def format_help(self) -> str:
        self.formatter_class = argparse.HelpFormatter
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")
