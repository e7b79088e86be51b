"""The tall pole (Hodges 1993, eq. 4.2.2), in a form that also says what moving any one wait would change.

With G(t) the chance that a job needs no part whose wait exceeds t, AWP is the integral of 1 - G. A pole is a table
of G and its integral for one assembly. It takes `count + 1` columns of `poles` and `order`, from `base`.
"""

from tallpole.formulas.compiled import Array, inner, kernel

# By child: RF and WAIT. By place in falling order of wait: that wait (TOP), G just above it (CLEAR), and the
# integral of G up to it (AREA). CLEAR and AREA leave out the first child with rf = 1, so that nothing is ever
# divided by zero; the spare last column holds that child (RF) and its wait (WAIT).
RF, WAIT, TOP, CLEAR, AREA = range(5)
POLE_ROWS = 5


@inner
def sort_falling(keys: Array, order: Array, base: int, count: int) -> None:
    """Shell sort of `order[base:base + count]` by falling key, then by index. Quick when nearly in order."""
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(base + gap, base + count):
            item, j = order[i], i
            while j - gap >= base:
                before = order[j - gap]
                if keys[before] > keys[item] or (keys[before] == keys[item] and before < item):
                    break
                order[j] = before
                j -= gap
            order[j] = item
        gap //= 3


@kernel
def raise_pole(poles: Array, order: Array, base: int, count: int) -> float:
    """Rebuild a pole from its rows RF and WAIT, and return the assembly's AWP."""
    sort_falling(poles[WAIT], order, base, count)
    end = base + count
    awp, clear, sure = 0.0, 1.0, -1
    for i in range(base, end):
        child = order[i]
        poles[TOP, i], poles[CLEAR, i] = poles[WAIT, child], clear
        if sure < 0:
            awp += poles[WAIT, child] * poles[RF, child] * clear
        if sure < 0 and poles[RF, child] == 1:
            sure = child
        else:
            clear *= 1 - poles[RF, child]
    poles[RF, end], poles[WAIT, end] = sure, poles[WAIT, sure] if sure >= 0 else 0.0
    poles[TOP, end], poles[CLEAR, end], poles[AREA, end] = 0.0, clear, 0.0
    for i in range(end - 1, base - 1, -1):
        poles[AREA, i] = poles[AREA, i + 1] + poles[CLEAR, i + 1] * (poles[TOP, i] - poles[TOP, i + 1])
    return awp


@inner
def area(poles: Array, base: int, count: int, days: float) -> float:
    """The integral of CLEAR from 0 to `days`."""
    low, high = base, base + count
    while low < high:
        middle = (low + high) >> 1
        if poles[TOP, middle] > days:
            low = middle + 1
        else:
            high = middle
    return poles[AREA, low] + poles[CLEAR, low] * (days - poles[TOP, low])  # type: ignore[no-any-return]


@inner
def shift(poles: Array, base: int, count: int, child: int, wait: float) -> float:
    """The change in AWP if one child's wait became `wait`."""
    hidden = 0.0 if child == poles[RF, base + count] else poles[WAIT, base + count]  # every job waits this long anyway
    rf, old, new = poles[RF, child], max(hidden, poles[WAIT, child]), max(hidden, wait)
    if new == old:
        return 0.0
    change = rf * (area(poles, base, count, new) - area(poles, base, count, old))
    return change / (1 - rf) if new < old and rf < 1 else change  # type: ignore[no-any-return]
