"""The settings, tables and columns in Markdown, for a starter folder and for the manual."""

from twin.files.plant.tables import SETTINGS, TABLES


def guide() -> str:
    lines = ["## Settings", "", "| key | meaning |", "|---|---|"]
    lines += [_row(f"`{key}`", meaning) for key, meaning in SETTINGS.items()]
    lines += ["", "## Tables", "", "Required columns are in bold."]
    for name, layout in TABLES.items():
        need = "Required" if layout.required else "Optional"
        lines += ["", f"### {name}", "", f"{layout.explanation}. {need}.", ""]
        lines += ["| column | meaning | blank |", "|---|---|---|"]
        lines += [
            _row(f"**{c.name}**" if c.required else c.name, c.explanation, c.blank or "")
            for c in layout.columns
        ]
    return "\n".join([*lines, ""])


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
