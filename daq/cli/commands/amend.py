"""`daq amend`."""

from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.commands.records import exit_with_verdict, print_result
from daq.cli.options import BENCH, RECORDS, BenchOption, JsonOption, open_store, run_named
from daq.errors import BenchError, InputError
from daq.language import warn

if TYPE_CHECKING:
    from daq.offline.amending import Amendment

app = typer.Typer()


@app.command(rich_help_panel=RECORDS)
def amend(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A run's number, or 'last'.")],
    answers: Annotated[
        list[str] | None,
        typer.Option("--answer", metavar="KEY=VALUE", help="The right answer. Without it, the keys are listed."),
    ] = None,
    serials: Annotated[
        list[str] | None,
        typer.Option("--serial", metavar="NUMBER", help="The right serial number; in a batch, OLD=NEW."),
    ] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why. It goes on the documents.")] = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Correct an answer or a serial number. A new sealed run replaces the old one, which stays on record."""
    from daq.audit.seal_check import breach
    from daq.offline.amending import Amendment
    from daq.software import user_name

    if run.strip().startswith("0"):
        raise InputError(f"{run} looks like a serial number. Give the run's number: see `daq runs --serial {run}`.")
    with open_store(bench) as store:
        old = run_named(store, run)
        if cause := breach(store, old.id):
            raise BenchError(f"Run {old.id} cannot be amended: {cause}. Restore it from a backup.")
        amendment = Amendment(store, old, user_name())
        if not answers and not serials:
            _list_answers(amendment, as_json)
            raise InputError("Say what to amend with --answer KEY=VALUE or --serial NUMBER, and why with --reason.")
        for setting in answers or ():
            amendment.answer(setting)
        amendment.serials(serials or ())
        if not (reason and reason.strip() and reason.isprintable()):
            raise InputError("An amendment needs a reason, which goes on the documents. Add --reason TEXT.")
        result = amendment.store(reason.strip())
    print_result(result, as_json)
    if result["verdict"] == "incomplete" and result["origin"] == "bench":
        warn("An amendment cannot make up for readings that were not taken. The item must go on the bench again.")
    exit_with_verdict(result)


def _list_answers(amendment: "Amendment", as_json: bool) -> None:
    from daq.cli.views.style import console, spoken, table, word

    rows = table("Key", "Question", "Answer")
    for key, (prompt, value) in amendment.answers().items():
        given = word(("no", "yes")[value]).plain if isinstance(value, bool) else f"{value:g}"
        rows.add_row(key, spoken({"text": prompt.text.en, "text_ru": prompt.text.ru}, "text"), given)
    console(stderr=as_json).print(rows)
