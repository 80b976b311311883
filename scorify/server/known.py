"""Leave out of a view the engraved bars that the page has already. They are most of its size."""

import zlib
from collections.abc import Collection

from scorify.web.page_data import Json


def without_known_stretches(view: Json, known: Collection[str]) -> Json:
    """The view also gets each stretch's checksum, by which the page names it the next time."""
    ((layout, svgs),) = view["scores"].items()
    checksums = [svg and f"{zlib.crc32(svg.encode()):x}" for svg in svgs]
    sent = [None if own in known else svg for own, svg in zip(checksums, svgs, strict=True)]
    return view | {"scores": {layout: sent}, "checksums": {layout: checksums}}
