"""The field and the particle diagnostic, as a deck's output."""

from typing import Any

from picmistandard import PICMI_FieldDiagnostic, PICMI_ParticleDiagnostic

from ._arguments import listed, refusal, take_only
from ._species import Entry, members


def folder_of(diagnostics: list[Any]) -> str | None:
    """The one folder that they write to, if there are any."""
    folders = {str(one.write_dir) for one in diagnostics if one.write_dir is not None}
    if len(folders) > 1:
        raise refusal(diagnostics[-1], "write_dir", "must be the same for all diagnostics")
    return folders.pop() if folders else "diags" if diagnostics else None


def output_keys(diagnostics: list[Any], entries: list[Entry]) -> dict[str, Any]:
    """`[output]`."""
    if not diagnostics:
        # The result still gets the usual fields.
        return {"every": 1 << 24, "last": False}
    also = [{"every": one.period, "quantities": _quantities(one, entries)} for one in diagnostics]
    return {"every": 0, "last": False, "also": also}


def _quantities(diagnostic: Any, entries: list[Entry]) -> list[str]:
    if isinstance(diagnostic, PICMI_FieldDiagnostic):
        take_only(diagnostic, "grid period data_list write_dir", "name parallelio")
        # The laser is not part of E. openPMD gets a whole vector for any one component.
        names = diagnostic.data_list or ["E", "B", "rho"]
        return ["lasers", *(name[0] if name[0] in "EBJ" and name[1:] in "xyrt" else name for name in names)]
    if not isinstance(diagnostic, PICMI_ParticleDiagnostic):
        raise refusal(diagnostic, "diagnostic", "only FieldDiagnostic and ParticleDiagnostic are supported")
    take_only(diagnostic, "period species data_list write_dir", "name parallelio")
    for name in set(diagnostic.data_list or []) - {"position", "momentum", "weighting"}:
        raise refusal(diagnostic, "data_list", f"{name!r} is not position, momentum or weighting")
    wanted = [one for group in listed(diagnostic.species) for one in members(group)]
    if any(all(one not in entry.species for entry in entries) for one in wanted):
        raise refusal(diagnostic, "species", "holds one that has not been added")
    picked = [entry for entry in entries if not wanted or any(one in wanted for one in entry.species)]
    return [f"{entry.keys['name']}.particles" for entry in picked]
