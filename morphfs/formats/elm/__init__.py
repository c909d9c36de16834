"""The model as Elm source, in the style of elm-format."""
