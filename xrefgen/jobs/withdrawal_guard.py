"""Stops a run that would take away much of what its output holds, or any of it by accident."""

from pathlib import Path

from xrefgen.errors import Error
from xrefgen.report import Report
from xrefgen.settings import Settings
from xrefgen.store.index_types import Withdrawals

_LARGEST_SHARE = 0.1
_ALWAYS_ALLOWED = 5  # in a small output, an ordinary week may take more than its share


def refuse_withdrawals(
    output: Path, withdrawals: Withdrawals, settings: Settings, report: Report, advice: str
) -> None:
    """Raise `Error` unless the output may lose these. `advice` is on the likeliest mistake."""
    count = withdrawals.missing + withdrawals.deleted + withdrawals.unused
    example = f', such as "{withdrawals.example}"' if withdrawals.example else ""
    loss = f"{output}: it would lose {count:,} of its {withdrawals.held:,} headings{example}."
    if report.counts["incomplete"] and (withdrawals.missing or withdrawals.unused):
        raise Error(f"{loss} The input is incomplete, so nothing is changed. Fetch it again.")
    if settings.allow_withdrawals:
        return
    if count > max(withdrawals.held * _LARGEST_SHARE, _ALWAYS_ALLOWED):
        cause = "That is over a tenth"
        if withdrawals.unused > withdrawals.missing + withdrawals.deleted:
            advice = "Make sure that --used-in has the whole catalogue."
    elif withdrawals.missing and report.counts["damaged"]:
        cause, advice = "They may be among the damaged records", "Correct those."
    elif withdrawals.lost_end:
        cause = f"The input lacks the last records that {withdrawals.lost_end} had"
        advice = "It may have been cut short."
    else:
        return
    raise Error(
        f"{loss} {cause}, so nothing is changed. {advice}"
        " If they are meant to go, add --allow-withdrawals."
    )
