"""Asks `re` and `fyke.re` the same questions."""

import re
import signal
import warnings

import fyke.re


def described(found):
    return found and (found.regs, found.lastindex, found.lastgroup, found.pos, found.endpos)


def compiled(module, pattern, flags=0):
    """The compiled pattern, or the error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return module.compile(pattern, flags)
    except (re.error, ValueError, OverflowError) as error:
        return error


def answers(pattern, text, pos, endpos):
    template = r"<\g<0>|\1>" if pattern.groups else r"<\g<0>>"
    return {
        "search": described(pattern.search(text, pos, endpos)),
        "match": described(pattern.match(text, pos, endpos)),
        "fullmatch": described(pattern.fullmatch(text, pos, endpos)),
        "finditer": [described(found) for found in pattern.finditer(text, pos, endpos)],
        "findall": pattern.findall(text, pos, endpos),
        "split": pattern.split(text),
        "subn": pattern.subn(template if isinstance(text, str) else template.encode(), text),
    }


def give_up(*_):
    raise TimeoutError


def answers_in_time(pattern, window):
    """None where `re` backtracks for too long."""
    usual = signal.signal(signal.SIGVTALRM, give_up)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
        found = answers(pattern, *window)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        return found
    except TimeoutError:
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual)


def check(pattern, flags, windows):
    """Asserts that both agree on each (text, pos, endpos). Returns fyke's refusal, if it is alone."""
    theirs, ours = compiled(re, pattern, flags), compiled(fyke.re, pattern, flags)
    if isinstance(theirs, Exception):
        assert isinstance(ours, Exception), (pattern, flags, theirs)
        return None
    if isinstance(ours, Exception):
        return ours
    for name in ("pattern", "flags", "groups", "groupindex"):
        assert getattr(ours, name) == getattr(theirs, name), (pattern, flags)
    for window in windows:
        if expected := answers_in_time(theirs, window):
            assert answers(ours, *window) == expected, (pattern, flags, window)
    return None
