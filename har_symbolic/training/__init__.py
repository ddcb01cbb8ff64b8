"""From labelled recordings to a model: methods, examples, settings and adaptation."""
