"""The command with which a carer takes a person's documents away."""

from pathlib import Path
from typing import Annotated

import typer

from speller.cli.shared import User, print_table
from stimuli.errors import SpellerError


def documents(
    user: User,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write each as a plain text file.")] = None,
    delete: Annotated[str | None, typer.Option(metavar="NAME_OR_NUMBER", help="Delete this one.")] = None,
) -> None:
    """List the documents that a person has written, or take them away as plain text."""
    from speller.storage import documents
    from speller.storage.profile import Profile

    profile = Profile.open(user)
    if out:
        print("\n".join(map(str, documents.export(profile.folder, out))) or "There are no documents yet.")
    found = documents.load_all(profile.folder)
    if delete is not None:
        meant = [number for number, each in found.items() if delete.casefold() in (str(number), each.name.casefold())]
        if len(meant) != 1:
            raise SpellerError(f"{len(meant)} documents are called '{delete}'. List them, and give the number of one.")
        with profile.in_use():  # a running keyboard would write it again
            documents.remove(profile.folder, meant[0])
    elif not out:
        rows = [
            (str(number), each.name, str(len(each.text.split())), each.changed[:10]) for number, each in found.items()
        ]
        print_table(["Number", "Name", "Words", "Changed"], rows)
