"""The language of typed words, as far as their syllables depend on it."""

import re
from collections import Counter
from collections.abc import Iterable

# Each language has some of its commonest words. The first wins a draw.
COMMON_WORDS = {
    "en": "the and you i to my of is it that in me a your for with we on all was be are love",
    "de": "der die das und ich du nicht ist ein eine mein meine mir mich wir in auf dem den zu so",
    "es": "el la los las y que de en mi tu no es un una por con yo te me se del amor",
    "fr": "le la les et je tu que de des un une est pas dans mon ma vous nous qui au du il",
    "it": "il la le e che di non un una mi ti io per con è del della sei sono mio ma più",
    "pt": "o os e que de do da não um uma eu meu minha você em com é se mais no na",
    "nl": "de het een en ik je jij niet van dat is mijn op zijn we met voor er",
    "sv": "och jag du det att är en ett som på inte min mig vi med för har så",
    "pl": "i w nie się na że to jest z ja ty mnie jak do co już o",
    "la": "et in est non cum qui nobis deo dominus domine sanctus gloria ave tu te ad ora pro",
}


def language_of(words: Iterable[str]) -> str:
    """Other languages are split by their vowels alone, and get an empty code."""
    counts = Counter(re.sub(r"\W", "", word).lower() for word in words)
    hits = {
        language: sum(counts[word] for word in common.split())
        for language, common in COMMON_WORDS.items()
    }
    best = max(hits, key=hits.__getitem__)
    if hits[best] * 10 > counts.total():
        return best
    return "en" if "".join(counts).isascii() else ""
