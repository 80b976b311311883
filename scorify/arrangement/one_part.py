"""One player's part. It keeps the bars, the tempo marks and the name that it has in the score."""

from dataclasses import replace

from scorify.core.draft import Draft, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.core.instruments import bare_name
from scorify.notation.writing import part_names


def only_one_part(draft: Draft, wanted: str) -> Draft:
    """`wanted` is its number from the top, its name or its instrument."""
    shown = draft.shown_parts
    names = dict(zip(shown, part_names([draft.parts[part] for part in shown]), strict=True))
    part = _found(draft, names, wanted)
    tunes = {piece.tune for piece in draft.pieces if any(n.part == part for n in piece.notes)}
    return replace(
        draft,
        parts=draft.parts | {n: replace(draft.parts[n], name=name) for n, name in names.items()},
        pieces=tuple(_alone(piece, part) for piece in draft.pieces if piece.tune in tunes),
        parts_of_score=tuple(shown),
    )


def _found(draft: Draft, names: dict[int, str], wanted: str) -> int:
    """The one part that `wanted` means. If there is none, the error lists the choices."""
    numbers = {str(number): part for number, part in enumerate(names, 1)}
    if wanted in numbers:
        return numbers[wanted]
    found = [part for part, name in names.items() if name.casefold() == wanted.casefold()]
    word = bare_name(wanted)
    has_number = any(letter.isdigit() for letter in wanted)
    if not found and word and not has_number:
        for part, name in names.items():
            if word in (bare_name(name), draft.parts[part].instrument):
                found.append(part)
    if len(found) == 1:
        return found[0]
    listed = ", ".join(f"{number} ({names[part]})" for number, part in numbers.items())
    fault = f"Several parts are called '{wanted}'" if found else f"There is no part '{wanted}'"
    raise ScorifyError(f"{fault}; choose from {listed}.")


def _alone(piece: DraftPiece, part: int) -> DraftPiece:
    return replace(
        piece,
        notes=tuple(note for note in piece.notes if note.part == part),
        hidden=tuple(note for note in piece.notes if note.part != part),
    )
