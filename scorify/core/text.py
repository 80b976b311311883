"""Users' text, made safe to write."""

import re

# XML cannot hold control characters, and an undecodable file name holds lone surrogates.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNWRITABLE.sub(" ", text).strip()
