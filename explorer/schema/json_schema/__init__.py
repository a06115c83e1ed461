"""The JSON Schema of a study file, with which editors complete, explain and check it.

It describes the file as a user writes it. So it lets through some files that `check` refuses, but never the reverse.

It is shaped for Taplo, which ignores all that stands beside a `$ref`, and shows no description beside an `allOf`. Each
key therefore has one schema with a list of types, and conditions stand under `if`, where only the validator looks.
"""

from explorer.schema.json_schema.builder import JsonSchema, SchemaBuilder
from explorer.schema.json_schema.requirements import requirements_of_study
from explorer.schema.json_schema.tree import study_tree


def study_schema() -> JsonSchema:
    """Return the JSON Schema of a study file, in draft 7."""
    builder = SchemaBuilder()
    study = builder.value_forms(study_tree())
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Ship Explorer study",
        "description": "One ship, her voyage, and what may vary.",
        **study,
        "if": {"type": "object"},
        "then": requirements_of_study(),
        "definitions": builder.definitions,
    }
