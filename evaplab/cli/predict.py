"""The commands for the time before a run."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from evaplab.cli.output import JsonFlag, print_json

Name = Annotated[str, typer.Argument(metavar="SUBSTANCE", help="A symbol, formula, name or CAS number.")]
Substances = Annotated[Path | None, typer.Option(metavar="FILE", help="Add or override substances (TOML).")]


def _quantity(text: str) -> Any:
    return typer.Option(metavar="Q", help=text)


MolarMass = Annotated[str | None, _quantity("The vapor's molar mass, if not the substance's own.")]


def estimate(
    substance: Name,
    temperature: Annotated[str | None, _quantity('Also estimate here, such as "700 degC".')] = None,
    pressure: Annotated[
        str | None, _quantity("The liquid's pressure there, to turn into an enthalpy.")
    ] = None,
    enthalpy: Annotated[
        str | None, _quantity("The liquid's enthalpy there, to turn into a pressure.")
    ] = None,
    molar_mass: MolarMass = None,
    substances: Substances = None,
    as_json: JsonFlag = False,
) -> None:
    """Estimate enthalpies and pressures with every model that applies.

    Q is a quantity with its unit.
    """
    from evaplab import estimation

    result = estimation.estimate(
        substance,
        temperature=temperature,
        pressure=pressure,
        enthalpy=enthalpy,
        molar_mass=molar_mass,
        substances=substances,
    )
    if as_json:
        print_json(result.to_dict())
    else:
        from evaplab.report.estimates import estimate_document
        from evaplab.report.terminal import show

        show(estimate_document(result))


COMMANDS: list[Callable[..., None]] = [estimate]
