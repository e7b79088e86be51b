"""Yes and no, as people and programs spell them."""

from tallpole.instances.values.cells import Bad, Cell, fold, shown

_YES = ("yes", "y", "true", "t", "1", "1.0", "-1", "x", "on", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "✓", "✔")
_NO = ("no", "n", "false", "f", "0", "0.0", "off", "nein", "falsch", "non", "faux")
_MEANINGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)


def read_flag(cell: Cell) -> bool | Bad:
    """
    >>> read_flag("Yes"), read_flag(0)
    (True, False)
    """
    return _MEANINGS.get(fold(shown(cell).strip('"')), Bad("it must be yes or no."))
