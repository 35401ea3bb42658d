from typing import Annotated

import typer

from belmodel.cli import options, terminal

EXAMPLES = [
    "belmodel fetch --from 2024-01-01 --to 2024-06-30 --out downloads",
    "belmodel fetch --from 2023-01 --to 2023-12 --source entsoe --out downloads",
]


def command(
    first: Annotated[str, typer.Option("--from", metavar="DATE", help="The first day or month.")],
    last: Annotated[
        str, typer.Option("--to", metavar="DATE", help="The last day or month, which is included.")
    ],
    out: options.Out,
    sources: Annotated[
        list[str] | None,
        typer.Option("--source", metavar="elia|entsoe", help="Use only this service."),
    ] = None,
) -> None:
    """Download a period from Elia Open Data and ENTSO-E.

    Elia needs no key. ENTSO-E, which has the day-ahead prices, needs your token in the environment
    variable ENTSOE_API_KEY. Neither has fuel prices: add those to the folder yourself.
    """
    from belmodel.commands.fetch import fetch

    with terminal.progress("Fetching") as progress:
        files = fetch(first=first, last=last, out=out, sources=sources, progress=progress)
    counts = {state: files["status"] == state for state in ("downloaded", "kept", "empty")}
    by_content = files.assign(**counts).groupby(["service", "content"], sort=False)
    terminal.table(by_content[[*counts, "rows"]].sum(), "Files")
    for (service, content), group in by_content:
        if empty := group.loc[group["status"] == "empty", "file"].tolist():
            more = f" and {len(empty) - 1} more" if len(empty) > 1 else ""
            terminal.warn(f"{service} has no {content} for {empty[0]}{more}.")
    if not sources and "ENTSO-E" not in set(files["service"]):
        terminal.warn("ENTSOE_API_KEY is not set, so day-ahead prices were not fetched.")
    terminal.say(
        f"Saved in {out.resolve()}. Neither service has fuel prices: add a file with the columns "
        "date, gas_eur_mwh, coal_eur_mwh, oil_eur_mwh and co2_eur_t. Then run:\n"
        f'  belmodel import "{out}" --out case'
    )
