"""What Scorify raises and warns. Each message is one sentence: the cause, then the remedy."""


class ScorifyError(Exception):
    """The input or a setting cannot be used."""


class ScorifyWarning(UserWarning):
    """There is a result, but the user should know something about it."""
