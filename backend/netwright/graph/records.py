"""Small records that are one node each."""

import json
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict

from netwright.graph.properties import native


class Record(BaseModel):
    """A field is a property of the same name; those in `AS_JSON` are too deep for one, and are JSON text."""

    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)
    AS_JSON: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def of(cls, properties: Mapping[str, Any]) -> Self:
        return cls.model_validate(
            {
                key: json.loads(value) if key in cls.AS_JSON else native(value)
                for key, value in properties.items()
            }
        )

    @classmethod
    def as_properties(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: json.dumps(value, default=str) if key in cls.AS_JSON and value is not None else value
            for key, value in values.items()
        }

    def properties(self) -> dict[str, Any]:
        return self.as_properties({name: getattr(self, name) for name in type(self).model_fields})

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")
