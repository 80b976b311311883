"""The languages that lyrics may be in, by the codes that Whisper knows them by."""

import re

from scorify.core.errors import ScorifyError

_CODES = """
    af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha haw he hi
    hr ht hu hy id is it ja jw ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr ms mt my ne nl nn
    no oc pa pl ps pt ro ru sa sd si sk sl sn so sq sr su sv sw ta te tg th tk tl tr tt uk ur uz vi
    yi yo yue zh
"""
LANGUAGES = tuple(_CODES.split())
OTHER_NAMES = {
    "chinese": "zh",
    "dutch": "nl",
    "english": "en",
    "french": "fr",
    "german": "de",
    "italian": "it",
    "japanese": "ja",
    "korean": "ko",
    "latin": "la",
    "nb": "no",
    "portuguese": "pt",
    "russian": "ru",
    "spanish": "es",
}


def parse_language(value: object) -> str:
    """A region, as in pt-BR, is dropped."""
    name = re.split("[-_]", str(value).strip().lower())[0]
    code = OTHER_NAMES.get(name, name)
    if code not in LANGUAGES:
        raise ScorifyError(f"'{value}' is no known language; give its code, such as en, de or ja.")
    return code
