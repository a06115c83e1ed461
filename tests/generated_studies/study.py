"""A generated study: its document and the files that it names."""

from dataclasses import dataclass, field

import tomli_w


@dataclass
class GeneratedStudy:
    document: dict
    files: dict[str, bytes] = field(default_factory=dict)
    has_larger_plant: bool = False
    voyage_kind: str = ""
    voyage_headers: set[str] = field(default_factory=set)  # of the columns that hold a value

    def write(self, folder):
        """Write study.toml and its files into `folder`, and return the folder."""
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "study.toml").write_text(tomli_w.dumps(self.document))
        for name, data in self.files.items():
            (folder / name).write_bytes(data)
        return folder
