"""From type hints to a Schema. The only code that knows typing, dataclasses, attrs and pydantic."""
