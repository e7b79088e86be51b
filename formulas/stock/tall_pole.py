"""The tall pole (Hodges 1993, eq. 4.2.2), in a form that also says what moving any one wait would change.

With G(t) the chance that a job needs no part whose wait exceeds t, AWP is the integral of 1 - G. A *pole* is a table
of G and its integral for one assembly with `count` children. It takes `count + 1` columns of `poles` and `order`, from
`base`.
"""

from tallpole.formulas.compiled import Array, inlined, inner, kernel

# The rows of `poles`. The first two are the input, with a column for each child.
RF = 0  # the child's replacement factor
WAIT = 1  # the child's wait
# The others have a column for each place in falling order of wait.
TOP = 2  # the wait at that place
CLEAR = 3  # G just above it
AREA = 4  # the integral of G up to it
POLE_ROWS = 5

# The *sure* child is the one with the longest wait among those with rf = 1. CLEAR and AREA leave it out, so that
# nothing is divided by zero. A pole's last column names it, or -1, in the row of RF, and holds its wait.
SURE_CHILD = RF


@inlined
def sort_falling(keys: Array, order: Array, base: int, count: int) -> None:
    """Shell sort of `order[base:base + count]` by falling key, then by index. Quick when nearly in order."""
    stride = 1
    while stride < count // 9:
        stride = 3 * stride + 1
    while stride > 0:
        for i in range(base + stride, base + count):
            item, j = order[i], i
            while j - stride >= base:
                before = order[j - stride]
                if keys[before] > keys[item] or (keys[before] == keys[item] and before < item):
                    break
                order[j] = before
                j -= stride
            order[j] = item
        stride //= 3


@kernel
def build_pole(poles: Array, order: Array, base: int, count: int) -> float:
    """Rebuild a pole from its rows RF and WAIT, and return the assembly's AWP (eq. 4.2.2)."""
    sort_falling(poles[WAIT], order, base, count)
    end = base + count
    awp, clear = 0.0, 1.0
    sure, sure_wait = -1, 0.0
    for place in range(base, end):
        child = order[place]
        rf, wait = poles[RF, child], poles[WAIT, child]
        poles[TOP, place] = wait
        poles[CLEAR, place] = clear
        if sure < 0:  # below the sure child, no part is ever the tall pole
            awp += wait * rf * clear
        if sure < 0 and rf == 1:
            sure, sure_wait = child, wait
        else:
            clear *= 1 - rf
    poles[SURE_CHILD, end], poles[WAIT, end] = sure, sure_wait
    poles[TOP, end], poles[CLEAR, end], poles[AREA, end] = 0.0, clear, 0.0
    for place in range(end - 1, base - 1, -1):
        below = place + 1
        poles[AREA, place] = poles[AREA, below] + poles[CLEAR, below] * (poles[TOP, place] - poles[TOP, below])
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
def awp_shift(poles: Array, base: int, count: int, child: int, wait: float) -> float:
    """The change in AWP if one child's wait became `wait`."""
    end = base + count
    hidden = 0.0 if child == poles[SURE_CHILD, end] else poles[WAIT, end]  # every job waits this long anyway
    old, new = max(hidden, poles[WAIT, child]), max(hidden, wait)
    if new == old:
        return 0.0
    rf = poles[RF, child]
    change: float = rf * (area(poles, base, count, new) - area(poles, base, count, old))
    if new < old and rf < 1:
        change /= 1 - rf  # below its old wait, G holds the child's own factor
    return change
